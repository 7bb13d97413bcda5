package dev.holdfast.internal.client.failure;

import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.LockSupport;

/** Pauses for random times, up to a bound that doubles with each attempt. Not thread-safe. */
public final class Backoff {
  private final long longestNanos;
  private final long startNanos = System.nanoTime();
  private long boundNanos;

  public Backoff(Duration first, Duration longest) {
    this.boundNanos = first.toNanos();
    this.longestNanos = longest.toNanos();
  }

  /** Returns a backoff for waiting until a service is back. */
  public static Backoff forOutage() {
    return new Backoff(Duration.ofMillis(20), Duration.ofSeconds(1));
  }

  /** Returns a backoff for running work again after a conflict. */
  public static Backoff forConflicts() {
    return new Backoff(Duration.ofMillis(1), Duration.ofMillis(50));
  }

  /**
   * Takes a lock that only avoids conflicts. Returns false if the wait is long or interrupted, and
   * the caller then goes on without it.
   */
  public static boolean awaitTurn(Lock turn) {
    try {
      return turn.tryLock(1, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }

  public void pause() {
    LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(boundNanos));
    boundNanos = Math.min(boundNanos * 2, longestNanos);
  }

  /** The {@link System#nanoTime} at which the backoff was made. */
  public long startNanos() {
    return startNanos;
  }

  /** Whether to stop waiting, because the time is over or the thread is interrupted. */
  public boolean isOver(Duration patience) {
    return Duration.ofNanos(System.nanoTime() - startNanos).compareTo(patience) >= 0
        || Thread.currentThread().isInterrupted();
  }
}
