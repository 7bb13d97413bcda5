package dev.holdfast.internal.engine;

import dev.holdfast.internal.engine.collector.GarbageCollector;
import dev.holdfast.internal.engine.state.StepRunner;
import dev.holdfast.internal.store.spi.Scheduler;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Runs an engine's chores once a second. A chore that fails is simply tried again. */
final class Housekeeping {
  private static final Duration INTERVAL = Duration.ofSeconds(1);

  private final Scheduler.Lane timer;
  private final List<Supplier<CompletableFuture<?>>> chores;
  private final GarbageCollector collector;

  /** The last run of each chore, by its index. A chore does not start while it still runs. */
  private final Map<Integer, CompletableFuture<?>> started = new HashMap<>();

  Housekeeping(
      Scheduler.Lane timer,
      List<Supplier<CompletableFuture<?>>> chores,
      GarbageCollector collector) {
    this.timer = timer;
    this.chores = chores;
    this.collector = collector;
  }

  /** Starts the chores, and schedules the next tick. Run it on the timer's lane. */
  @SuppressWarnings("FutureReturnValueIgnored") // kept in started
  void tick() {
    timer.schedule(INTERVAL, this::tick);
    for (int i = 0; i < chores.size(); i++) {
      if (started.getOrDefault(i, StepRunner.done()).isDone()) {
        started.put(i, chores.get(i).get());
      }
    }
    collector.tick();
  }
}
