package dev.holdfast.internal.client.failure;

import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;

/** Pauses between attempts, each at random up to twice as long as the last. Not thread-safe. */
public final class Backoff {
  private final long longestNanos;
  private final long startNanos = System.nanoTime();
  private long boundNanos;

  public Backoff(Duration first, Duration longest) {
    this.boundNanos = first.toNanos();
    this.longestNanos = longest.toNanos();
  }

  /** For waiting until a service is back. */
  public static Backoff forOutage() {
    return new Backoff(Duration.ofMillis(20), Duration.ofSeconds(1));
  }

  public void pause() {
    LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(boundNanos));
    boundNanos = Math.min(boundNanos * 2, longestNanos);
  }

  /** Whether it is no use to wait any more: the time is over, or the thread is interrupted. */
  public boolean isOver(Duration patience) {
    return Duration.ofNanos(System.nanoTime() - startNanos).compareTo(patience) >= 0
        || Thread.currentThread().isInterrupted();
  }
}
