package dev.holdfast.internal.engine;

import dev.holdfast.internal.engine.collector.GarbageCollector;
import dev.holdfast.internal.engine.state.Steps;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.engine.transaction.KeyExpiry;
import dev.holdfast.store.spi.Scheduler;
import java.time.Duration;

/** What an engine does by the clock: it ends leases, sweeps leftovers and drops old keys. */
final class Housekeeping {
  private static final Duration INTERVAL = Duration.ofSeconds(1);

  private final Scheduler.Lane timer;
  private final Runnable endOverdueLeases;
  private final GarbageCollector collector;
  private final KeyExpiry keys;

  Housekeeping(Store store, Writer writer, Runnable endOverdueLeases, GarbageCollector collector) {
    this.timer = store.surroundings().scheduler().lane("timer");
    this.endOverdueLeases = endOverdueLeases;
    this.collector = collector;
    this.keys = new KeyExpiry(store, writer, new Steps(timer));
  }

  void start() {
    timer.execute(this::tick);
  }

  private void tick() {
    timer.schedule(INTERVAL, this::tick);
    endOverdueLeases.run();
    collector.wake();
    keys.runIfDue();
  }
}
