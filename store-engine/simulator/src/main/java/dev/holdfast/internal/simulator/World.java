package dev.holdfast.internal.simulator;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.engine.state.EngineSettings;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.Holder;
import dev.holdfast.internal.store.StoreException;
import dev.holdfast.internal.testing.SimulatedClock;
import java.util.function.Function;

/** What the actors and checks of one run share. */
record World(
    Dice dice,
    SimulatedClock clock,
    Trace trace,
    Census census,
    Faults faults,
    Service service,
    EngineSettings settings,
    Model model,
    Promises promises) {
  private static final int TIGHT_SNAPSHOT_BYTES = 1_000;

  static World of(long seed, Disk disk, Function<Store, CollectorTables> tables) {
    Dice dice = new Dice(seed);
    SimulatedClock clock = new SimulatedClock();
    Trace trace = new Trace(clock);
    Census census = new Census();
    Faults faults = new Faults(dice, trace, census);
    EngineSettings settings =
        EngineSettings.defaults(Service.PARTITION_SIZE)
            .withSnapshotBytes(dice.oneIn(6) ? dice.below(TIGHT_SNAPSHOT_BYTES) : 1 << 30);
    Service service = new Service(disk, tables, clock, faults);
    return new World(
        dice, clock, trace, census, faults, service, settings, new Model(), new Promises(clock));
  }

  Engine engine() {
    return service.engine();
  }

  long now() {
    return clock.millis();
  }

  /** On one thread, nothing can wait for a writer that is further up the stack. */
  boolean canWaitForWriter() {
    return !service.isRunning(Service.WRITER);
  }

  /** All that the roots and the promises keep alive. */
  Ids alive() {
    return model.reach(promises.to(Holder.Kind.values()).plus(Ids.of(Model.ROOTS)), model.seq());
  }

  /** Whether this is the end of a snapshot in a run that leaves snapshots little room. */
  boolean isSnapshotOverflow(StoreException failure) {
    boolean overflow =
        settings.snapshotBytes() < TIGHT_SNAPSHOT_BYTES
            && failure.code() == ErrorCode.EXPIRED
            && failure.getMessage().contains("were overwritten");
    census.countIf(overflow, Situation.SNAPSHOT_EXPIRED);
    return overflow;
  }
}
