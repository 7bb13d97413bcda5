package dev.holdfast.internal.federation.messaging;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps an unreachable service from using up this service's threads: during an outage, only a few
 * calls at a time wait for it. Thread-safe.
 */
public final class CircuitBreaker {
  private static final int MOST_CALLS = 64;

  /** More than the background work makes, so that a user's call reaches a service that is back. */
  private static final int MOST_CALLS_IN_OUTAGE = 4;

  private int calls;
  private @Nullable StoreException outage;

  public <T> T call(Supplier<T> call) {
    enter();
    StoreException failure = null;
    try {
      return call.get();
    } catch (StoreException e) {
      failure = e.code() == ErrorCode.UNAVAILABLE ? e : null;
      throw e;
    } finally {
      leave(failure);
    }
  }

  /** Throws if a call would be refused now. */
  public synchronized void check() {
    if (outage != null && calls >= MOST_CALLS_IN_OUTAGE) {
      throw StoreException.unavailable(outage.getMessage());
    }
    if (calls == MOST_CALLS) {
      throw StoreException.unavailable(MOST_CALLS + " calls wait for it already; try again");
    }
  }

  private synchronized void enter() {
    check();
    calls++;
  }

  private synchronized void leave(@Nullable StoreException failure) {
    calls--;
    outage = failure;
  }
}
