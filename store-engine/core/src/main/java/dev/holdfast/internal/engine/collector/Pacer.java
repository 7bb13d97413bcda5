package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.state.StepRunner;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.Scheduler;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;
import java.util.function.Supplier;

/**
 * Decides when the collector's next step runs: never during a pause, and only after a rest in
 * proportion to the last step. Thread-safe.
 */
final class Pacer {
  private static final long BUSY_MILLIS = 200;
  private static final int BUSY_STEP_DIVISOR = 8;

  private final Store store;
  private final Supplier<CollectorSettings> settings;
  private final Scheduler.Lane lane;
  private final StepRunner steps;
  private volatile long lastClientMillis = Long.MIN_VALUE / 2;

  private volatile CompletableFuture<Boolean> resting = StepRunner.done();

  /** Guarded by this. */
  private CompletableFuture<Boolean> woken = new CompletableFuture<>();

  Pacer(Store store, Supplier<CollectorSettings> settings) {
    this.store = store;
    this.settings = settings;
    this.lane = store.environment().scheduler().lane("collector");
    this.steps = new StepRunner(lane);
  }

  void noteClient() {
    lastClientMillis = store.nowMillis();
  }

  /** The most objects for the next step. It is lower while clients might wait behind the step. */
  int budget() {
    int objects = store.settings().stepObjects();
    return isBusy() ? Math.max(objects / BUSY_STEP_DIVISOR, 1) : objects;
  }

  /**
   * As {@link StepRunner#repeat}, with rests. Once cancelled, it fails with {@link Cancelled}.
   *
   * @param weight how many times the last step's time counts for the rest after it
   */
  CompletableFuture<Boolean> repeat(
      StepRunner.Step step, IntSupplier weight, BooleanSupplier cancelled) {
    return steps.repeat(
        () -> {
          synchronized (this) {
            if (cancelled.getAsBoolean()) {
              throw new Cancelled();
            }
            if (settings.get().paused()) {
              return woken;
            }
          }
          Instant start = store.now();
          return step.run()
              .thenCompose(
                  more -> more ? rest(start, weight.getAsInt(), cancelled) : StepRunner.done());
        });
  }

  /** Has paused work check again whether it is paused or cancelled. */
  void wake() {
    CompletableFuture<Boolean> waiting;
    synchronized (this) {
      waiting = woken;
      woken = new CompletableFuture<>();
    }
    waiting.complete(true);
  }

  /** As {@link #wake}, and also ends a rest, which may be long. */
  void interrupt() {
    resting.complete(true);
    wake();
  }

  private CompletableFuture<Boolean> rest(Instant start, int weight, BooleanSupplier cancelled) {
    int percent = isBusy() ? settings.get().busyPercent() : settings.get().idlePercent();
    Duration worked = Duration.between(start, store.now());
    if (percent == 100 || worked.isZero()) {
      return CompletableFuture.completedFuture(true);
    }
    // A step may have waited long for a stalled disk; that is no reason to rest for hours.
    Duration counted = Collections.min(List.of(worked.multipliedBy(weight), Duration.ofSeconds(1)));
    CompletableFuture<Boolean> rested = new CompletableFuture<>();
    resting = rested;
    lane.schedule(
        counted.multipliedBy(100L - percent).dividedBy(percent), () -> rested.complete(true));
    // A cancel that came during the step has found no rest to end.
    return cancelled.getAsBoolean() ? CompletableFuture.completedFuture(true) : rested;
  }

  private boolean isBusy() {
    return store.nowMillis() - lastClientMillis < BUSY_MILLIS;
  }

  /** Ends the steps of a collection that an operator cancelled. */
  static final class Cancelled extends StoreException {
    Cancelled() {
      super(ErrorCode.CONFLICT, "the collection was cancelled");
    }
  }
}
