package dev.holdfast.internal.server.hosting;

import dev.holdfast.internal.federation.FederationMember;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.error.ErrorCode;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * One request's use of an open store. A store that is to be closed waits a short while for its
 * loans, so long work should call {@link #checkNotRecalled} as it goes. Thread-safe.
 */
public final class ServiceUse implements AutoCloseable {
  private final UseCounter useCounter;
  private final AtomicBoolean returned = new AtomicBoolean();

  ServiceUse(UseCounter useCounter) {
    this.useCounter = useCounter;
  }

  public CatalogEntry entry() {
    return useCounter.entry();
  }

  /** Not to be closed, nor used after the loan. */
  public ObjectStore store() {
    return member().store();
  }

  /** The store as one service among others. */
  public FederationMember member() {
    return useCounter.member();
  }

  /** Fails with {@link ErrorCode#UNAVAILABLE} once the store is wanted back. */
  public void checkNotRecalled() {
    useCounter.checkNotRecalled();
  }

  /** A new loan of the same store, also after this one; never of a later service of that name. */
  public ServiceUse again() {
    return useCounter.lend();
  }

  /** It may be repeated. */
  @Override
  public void close() {
    if (returned.compareAndSet(false, true)) {
      useCounter.takeBack();
    }
  }
}
