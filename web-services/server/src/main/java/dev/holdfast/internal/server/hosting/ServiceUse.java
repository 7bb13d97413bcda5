package dev.holdfast.internal.server.hosting;

import dev.holdfast.internal.federation.FederationMember;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.error.ErrorCode;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * One request's use of an open store. A store that is closing waits only a short while for its uses
 * to end, so long work should call {@link #checkNotRecalled} as it goes. Thread-safe.
 */
public final class ServiceUse implements AutoCloseable {
  private final UseCounter useCounter;
  private final AtomicBoolean closed = new AtomicBoolean();

  ServiceUse(UseCounter useCounter) {
    this.useCounter = useCounter;
  }

  public CatalogEntry entry() {
    return useCounter.entry();
  }

  /** The caller must not close the store, nor keep it after closing this use. */
  public ObjectStore store() {
    return member().store();
  }

  /** The store in its role as a member of a federation. */
  public FederationMember member() {
    return useCounter.member();
  }

  /** Fails with {@link ErrorCode#UNAVAILABLE} once the store has begun to close. */
  public void checkNotRecalled() {
    useCounter.checkNotRecalled();
  }

  /**
   * Starts another use of the same store, never of a later service of that name. It works even
   * after this use is closed.
   */
  public ServiceUse again() {
    return useCounter.lend();
  }

  /** Ends this use. It may be repeated. */
  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      useCounter.endUse();
    }
  }
}
