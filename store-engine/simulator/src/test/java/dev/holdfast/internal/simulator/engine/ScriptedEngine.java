package dev.holdfast.internal.simulator.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.state.EngineSettings;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.simulator.engine.world.SimulatedService;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.testing.SimulatedClock;
import dev.holdfast.internal.testing.SimulatedScheduler;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;

/** The engine on simulated parts, for playing one race by hand. A step deals with one object. */
final class ScriptedEngine {
  final SimulatedClock clock = new SimulatedClock();
  private final Random random = new Random(1);
  SimulatedStorage storage = new SimulatedStorage();
  SimulatedScheduler scheduler;
  Engine engine;

  ScriptedEngine() {
    crash();
  }

  void crash() {
    storage = storage.crash();
    scheduler = new SimulatedScheduler(clock, 1);
    EngineSettings settings =
        EngineSettings.defaults(SimulatedService.PARTITION_SIZE).withStepObjects(1);
    engine = Engine.open(storage, settings, new RuntimeEnvironment(scheduler, clock, random));
  }

  /** Creates an object that nothing refers to. */
  long create(Map<String, Value> fields) {
    return engine.commit(ChangeSet.builder().create("it", "Node", fields).build()).ids().get("it");
  }

  void setRoot(Value value) {
    engine.commit(ChangeSet.builder().root("root", value).build());
  }

  void stepUntil(CollectorStatus.Phase phase) {
    while (engine.collector().status().phase() != phase) {
      assertThat(scheduler.step()).as("a task is due").isTrue();
    }
  }

  CollectionReport collect() {
    CompletableFuture<CollectionReport> report = engine.collector().collect();
    scheduler.await(report);
    return report.join();
  }
}
