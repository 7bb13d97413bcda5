package dev.holdfast.internal.offline;

import dev.holdfast.internal.store.spi.Scheduler;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

/**
 * Syncs after each local commit and each change on the server, and retries a failed sync after
 * growing pauses. A new instance is paused. Thread-safe.
 */
final class BackgroundSync {
  private static final Duration FIRST_PAUSE = Duration.ofMillis(250);
  private static final Duration LONGEST_PAUSE = Duration.ofSeconds(30);

  /** The least time between two syncs, so that busy writers do not cause constant syncing. */
  private static final Duration SHORTEST_PAUSE = Duration.ofMillis(100);

  private final Scheduler.Lane lane;
  private final RandomGenerator random;
  private final Runnable sync;
  private final Supplier<CompletableFuture<?>> changes;

  // Guarded by this.
  private Duration pause = Duration.ZERO;
  private CompletableFuture<?> poll = CompletableFuture.completedFuture(true);
  private boolean paused = true;
  private boolean scheduled;

  BackgroundSync(
      Scheduler.Lane lane,
      RandomGenerator random,
      Runnable sync,
      Supplier<CompletableFuture<?>> changes) {
    this.lane = lane;
    this.random = random;
    this.sync = sync;
    this.changes = changes;
  }

  synchronized boolean isPaused() {
    return paused;
  }

  synchronized void pause() {
    paused = true;
    poll.cancel(false);
  }

  synchronized void resume() {
    paused = false;
    wake();
  }

  synchronized void wake() {
    if (!scheduled && !paused) {
      scheduled = true;
      lane.schedule(
          pause.isZero()
              ? SHORTEST_PAUSE
              : pause.minusMillis(random.nextLong(pause.toMillis() / 2)),
          this::run);
    }
  }

  private void run() {
    synchronized (this) {
      scheduled = false;
      if (paused) {
        return;
      }
    }
    try {
      sync.run();
      listen();
    } catch (RuntimeException e) {
      synchronized (this) {
        pause =
            pause.isZero()
                ? FIRST_PAUSE
                : Collections.min(List.of(pause.multipliedBy(2), LONGEST_PAUSE));
        wake();
      }
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // the next sync runs into the same failure
  private synchronized void listen() {
    pause = Duration.ZERO;
    if (!paused && poll.isDone()) {
      poll = changes.get();
      poll.whenComplete((changed, failure) -> lane.execute(this::wake));
    }
  }
}
