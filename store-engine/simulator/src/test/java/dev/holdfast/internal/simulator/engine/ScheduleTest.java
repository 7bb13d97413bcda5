package dev.holdfast.internal.simulator.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.simulator.engine.world.SimulatedService;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** Garbage can arise with no reference cut and no id given out. It must still go by itself. */
class ScheduleTest {
  private final ScriptedEngine sim = new ScriptedEngine();

  @Test
  void collectsWhatOnlyGarbageLinkedToDuringMarking() {
    long source = sim.create(Map.of());
    long target = sim.create(Map.of());
    CompletableFuture<CollectionReport> report = sim.engine.collector().collect();
    sim.stepUntil(CollectorStatus.Phase.MARKING);
    sim.scheduler.hold(SimulatedService.COLLECTOR);
    sim.engine.commit(
        ChangeSet.builder()
            .update(Update.of(source, Condition.ALWAYS).withSet("a", Value.ref(target)))
            .build());
    sim.scheduler.release(SimulatedService.COLLECTOR);
    sim.scheduler.await(report);
    assertThat(report.join().reclaimed()).isEqualTo(1);

    sim.scheduler.advance(Duration.ofMinutes(5));
    assertThat(sim.engine.info().objects()).isZero();
  }

  @Test
  void collectsWhatWasStagedBeforeTheLastFullPassAndNeverLinked() {
    String transaction = stageOne();
    sim.collect();
    sim.engine.commit(transaction, ChangeSet.EMPTY, null);

    sim.scheduler.advance(Duration.ofMinutes(5));
    assertThat(sim.engine.info().objects()).isZero();
  }

  @Test
  void countsTheAgeOfAStagedObjectFromItsCommit() {
    sim.engine
        .collector()
        .configure(it -> it.withSchedule(Duration.ofSeconds(30), Duration.ofSeconds(1)));
    String transaction = stageOne();
    sim.scheduler.advance(Duration.ofMinutes(2));
    sim.engine.commit(transaction, ChangeSet.EMPTY, null);
    sim.create(Map.of());

    sim.scheduler.advance(Duration.ofSeconds(29));
    assertThat(sim.engine.info().objects()).isEqualTo(2);
    sim.scheduler.advance(Duration.ofMinutes(5));
    assertThat(sim.engine.info().objects()).isZero();
  }

  private String stageOne() {
    String transaction = sim.engine.begin(Duration.ofHours(1)).id();
    sim.engine.stage(transaction, ChangeSet.builder().create("it", "Node", Map.of()).build());
    return transaction;
  }
}
