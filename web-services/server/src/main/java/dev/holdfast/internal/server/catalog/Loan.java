package dev.holdfast.internal.server.catalog;

import dev.holdfast.internal.federation.Member;
import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.ObjectStore;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * One request's use of an open store. A store that is to be closed waits a short while for its
 * loans, so long work should call {@link #checkNotRecalled} as it goes. Thread-safe.
 */
public final class Loan implements AutoCloseable {
  private final Lender lender;
  private final AtomicBoolean returned = new AtomicBoolean();

  Loan(Lender lender) {
    this.lender = lender;
  }

  public CatalogEntry entry() {
    return lender.entry();
  }

  /** Not to be closed, nor used after the loan. */
  public ObjectStore store() {
    return member().store();
  }

  /** The store as one service among others. */
  public Member member() {
    return lender.member();
  }

  /** Fails with {@link ErrorCode#UNAVAILABLE} once the store is wanted back. */
  public void checkNotRecalled() {
    lender.checkNotRecalled();
  }

  /** A new loan of the same store, also after this one; never of a later service of that name. */
  public Loan again() {
    return lender.lend();
  }

  /** It may be repeated. */
  @Override
  public void close() {
    if (returned.compareAndSet(false, true)) {
      lender.takeBack();
    }
  }
}
