package dev.holdfast.internal.server.node;

import dev.holdfast.internal.store.spi.StorageException;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * The lease of one run, as its own node sees it. The node counts from before it sent each renewal,
 * so the lease ends sooner here than on the database's clock. Thread-safe.
 */
public final class Lease {
  /** Allows for clocks that run at slightly different speeds. */
  private static final Duration MARGIN = Duration.ofMillis(500);

  /** A time on two clocks: one can be set back, and the other stops while the machine sleeps. */
  public record Moment(long nanos, long millis) {
    public static Moment now() {
      return new Moment(System.nanoTime(), System.currentTimeMillis());
    }

    Duration since(Moment earlier) {
      return Duration.ofNanos(
          Math.max(nanos - earlier.nanos, TimeUnit.MILLISECONDS.toNanos(millis - earlier.millis)));
    }
  }

  private final String run = UUID.randomUUID().toString();
  private final Duration trusted;
  private final Supplier<Moment> clock;
  private volatile Moment renewed;
  private volatile boolean over;

  Lease(Duration length, Supplier<Moment> clock) {
    this.trusted = length.minus(MARGIN);
    this.clock = clock;
    this.renewed = clock.get();
  }

  public String run() {
    return run;
  }

  /** Whether the lease's row is gone for good, so that other nodes may have had its services. */
  public boolean isOver() {
    return over;
  }

  /** Fails unless it is certain that no other node has this run's stores. */
  public void check() {
    if (!holds()) {
      throw StorageException.unavailable(
          "this node could not renew its lease in the database; try again", null);
    }
  }

  boolean holds() {
    return !over && clock.get().since(renewed).compareTo(trusted) < 0;
  }

  void renewAsOf(Moment sent) {
    renewed = sent;
  }

  void end() {
    over = true;
  }
}
