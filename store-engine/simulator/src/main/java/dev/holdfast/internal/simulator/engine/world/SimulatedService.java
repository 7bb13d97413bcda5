package dev.holdfast.internal.simulator.engine.world;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.engine.past.KeptStates;
import dev.holdfast.internal.engine.state.EngineSettings;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.simulator.PowerCut;
import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.spi.Scheduler;
import dev.holdfast.internal.store.spi.WriteBatch;
import dev.holdfast.internal.testing.SimulatedClock;
import dev.holdfast.internal.testing.SimulatedScheduler;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** The engine under test, through all its restarts, with lanes that run only when stepped. */
public final class SimulatedService {
  public static final int PARTITION_SIZE = 64;
  public static final String WRITER = "writer";
  public static final String COLLECTOR = "collector";
  public static final String INDEXES = "indexes";

  /** Decides who else runs while the engine is in the middle of its work. */
  public interface Driver {
    /** Is called wherever another thread could run. */
    void pause();

    /** Is called when a call waits for the future. */
    void await(CompletableFuture<?> future);
  }

  private final ServiceDisk disk;
  private final Function<Store, CollectorTables> tables;
  private final SimulatedClock clock;
  private final FaultPlan faults;
  private final Deque<String> runningLanes = new ArrayDeque<>();
  private final SmallIdSet insideBatches = new SmallIdSet();
  private SimulatedScheduler lanes;
  private @Nullable FaultyStorage storage;
  private @Nullable Store store;
  private @Nullable Engine engine;
  private boolean powered;
  private boolean closing;
  private long seqAtStart;
  private boolean hasWrittenHistory;

  SimulatedService(
      ServiceDisk disk,
      Function<Store, CollectorTables> tables,
      SimulatedClock clock,
      FaultPlan faults) {
    this.disk = disk;
    this.tables = tables;
    this.clock = clock;
    this.faults = faults;
    this.lanes = new SimulatedScheduler(clock, 0);
  }

  public static long partitionOf(long id) {
    return id / PARTITION_SIZE;
  }

  /** Opens an engine on the disk's content. The previous engine is dropped without being closed. */
  public void start(EngineSettings settings, long seed, Driver driver) {
    releaseDisk();
    powered = true;
    closing = false;
    lanes = new SimulatedScheduler(clock, seed);
    storage =
        new FaultyStorage(
            disk,
            faults,
            () -> {
              checkPower();
              driver.pause();
            },
            this::noteWrite);
    RuntimeEnvironment environment =
        new RuntimeEnvironment(
            new DrivenScheduler(lanes, driver), clock, new SplittableRandom(seed));
    engine =
        Engine.open(
            storage,
            settings,
            environment,
            opened -> {
              store = opened;
              return tables.apply(opened);
            });
    seqAtStart = seq();
  }

  /** Closes the engine cleanly. */
  public void stop() {
    closing = true;
    engine().close();
  }

  public boolean isClosing() {
    return closing;
  }

  public long seqAtStart() {
    return seqAtStart;
  }

  /** Whether the engine has ever tried to write an entry of the history. */
  public boolean hasWrittenHistory() {
    return hasWrittenHistory;
  }

  private void noteWrite(WriteBatch batch) {
    hasWrittenHistory |=
        batch.entries().keySet().stream()
            .anyMatch(
                key -> key.equals("history") || key.startsWith("log/") || key.startsWith("past/"));
  }

  /** Returns the kept states as they are stored, where a request would move the window. */
  public KeptStates kept() {
    return engine().parts().tables().past().kept();
  }

  /** Whether a commit was followed by another in the same batch, so that nobody saw its state. */
  public boolean isInsideBatch(long seq) {
    return insideBatches.contains(seq);
  }

  public void releaseDisk() {
    if (storage != null) {
      storage.close();
    }
  }

  /** Cuts the power. From now on the storage refuses everything, and no answer counts. */
  public PowerCut cutPower() {
    powered = false;
    return new PowerCut();
  }

  /** The engine may swallow a {@link PowerCut}, so every return from the engine checks again. */
  public void checkPower() {
    if (!powered) {
      throw new PowerCut();
    }
  }

  Engine engine() {
    return Objects.requireNonNull(engine);
  }

  /** Returns the store, for the checks after every step, where a request would disturb the race. */
  public Store store() {
    return Objects.requireNonNull(store);
  }

  public long seq() {
    return store().position().seq();
  }

  public CollectorStatus.Phase phase() {
    return engine().collector().status().phase();
  }

  /** Returns the lanes that have a task due and are not in the middle of a task. */
  public List<String> readyLanes() {
    List<String> ready = new ArrayList<>(lanes.dueLanes());
    ready.removeAll(runningLanes);
    return ready;
  }

  public boolean isRunning(String lane) {
    return runningLanes.contains(lane);
  }

  /** Runs the lane's next task, and returns whether one was due. */
  public boolean step(String lane) {
    runningLanes.push(lane);
    try {
      long before = seq();
      boolean due = lanes.step(lane);
      checkPower();
      if (lane.equals(WRITER)) {
        LongStream.range(before + 1, seq()).forEach(insideBatches::add);
      }
      return due;
    } finally {
      runningLanes.pop();
    }
  }

  private record DrivenScheduler(Scheduler lanes, Driver driver) implements Scheduler {
    @Override
    public Lane lane(String name) {
      return lanes.lane(name);
    }

    @Override
    public void await(CompletableFuture<?> future) {
      driver.await(future);
    }

    @Override
    public void close() {
      lanes.close();
    }
  }
}
