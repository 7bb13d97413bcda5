package dev.holdfast.internal.engine.state;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;

/**
 * Lets one thread at a time yield for a moment instead of going to sleep. On a fast disk, waking
 * the writer and then its client takes half as long as the sync. The class stops yielding while
 * waits turn out longer, so a slow disk or a quiet store costs no processor time. Thread-safe.
 */
final class YieldingWait {
  private static final long LONGEST_NANOS = 400_000;
  private static final int MOST_SKIPPED = 1_024;

  private final AtomicBoolean taken = new AtomicBoolean();

  // Guarded by taken.
  private int toSkip;
  private int penalty;

  /** Returns when the condition holds, or soon even if it does not. */
  void tryUntil(BooleanSupplier condition) {
    if (condition.getAsBoolean() || !taken.compareAndSet(false, true)) {
      return;
    }
    try {
      if (toSkip > 0) {
        toSkip--;
      } else {
        penalty = yieldUntil(condition) ? penalty / 2 : Math.min(2 * penalty + 1, MOST_SKIPPED);
        toSkip = penalty / 2;
      }
    } finally {
      taken.set(false);
    }
  }

  @SuppressWarnings("ThreadPriorityCheck") // nothing depends on it but speed
  private static boolean yieldUntil(BooleanSupplier condition) {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - start > LONGEST_NANOS) {
        return false;
      }
      Thread.yield();
    }
    return true;
  }
}
