package dev.holdfast.internal.simulator.engine.world;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.engine.state.EngineSettings;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Trace;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.PlainHistory;
import dev.holdfast.internal.simulator.engine.model.Promises;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.testing.SimulatedClock;
import java.util.function.Function;

/** The state that the actors and checks of one run share. */
public record World(
    SeededRandom random,
    SimulatedClock clock,
    Trace trace,
    SituationCounts counts,
    FaultPlan faults,
    SimulatedService service,
    EngineSettings settings,
    Model model,
    Promises promises,
    PlainHistory history,
    boolean hasSets,
    boolean hasHistory) {
  private static final int TIGHT_SNAPSHOT_BYTES = 1_000;

  public static World of(long seed, ServiceDisk disk, Function<Store, CollectorTables> tables) {
    SeededRandom random = new SeededRandom(seed);
    SimulatedClock clock = new SimulatedClock();
    Trace trace = new Trace(clock);
    SituationCounts counts = new SituationCounts();
    FaultPlan faults = new FaultPlan(random, trace, counts);
    EngineSettings settings =
        EngineSettings.defaults(SimulatedService.PARTITION_SIZE)
            .withSnapshotBytes(random.oneIn(6) ? random.below(TIGHT_SNAPSHOT_BYTES) : 1 << 30);
    SimulatedService service = new SimulatedService(disk, tables, clock, faults);
    Model model = new Model();
    return new World(
        random,
        clock,
        trace,
        counts,
        faults,
        service,
        settings,
        model,
        new Promises(clock),
        new PlainHistory(model, clock),
        !random.oneIn(3),
        !random.oneIn(4));
  }

  public Engine engine() {
    return service.engine();
  }

  public long now() {
    return clock.millis();
  }

  public void count(Situation situation) {
    counts.count(situation);
  }

  public void countIf(boolean arose, Situation situation) {
    counts.countIf(arose, situation);
  }

  /** On one thread, nothing can wait for a writer that is further up the stack. */
  public boolean canWaitForWriter() {
    return !service.isRunning(SimulatedService.WRITER);
  }

  /** Returns the objects that the roots, the promises and the kept states keep alive. */
  public SmallIdSet alive() {
    return aliveWithoutPast().plus(model.reach(history.held(), model.seq()));
  }

  public SmallIdSet aliveWithoutPast() {
    return model.reach(
        promises.to(Holder.Kind.values()).plus(SmallIdSet.of(Model.ROOTS)), model.seq());
  }

  /** Returns whether the failure is a snapshot's expiry in a run with little snapshot memory. */
  public boolean isSnapshotOverflow(StoreException failure) {
    boolean overflow =
        settings.snapshotBytes() < TIGHT_SNAPSHOT_BYTES
            && failure.code() == ErrorCode.EXPIRED
            && failure.getMessage().contains("were overwritten");
    counts.countIf(overflow, Situation.SNAPSHOT_EXPIRED);
    return overflow;
  }
}
