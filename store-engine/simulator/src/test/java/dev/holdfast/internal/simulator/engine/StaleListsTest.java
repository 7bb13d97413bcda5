package dev.holdfast.internal.simulator.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.simulator.engine.world.SimulatedService;
import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.testing.WriteFault;
import dev.holdfast.store.Value;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Incoming-reference lists keep no entry that no collection would ever drop. */
class StaleListsTest {
  private final ScriptedEngine sim = new ScriptedEngine();

  @Test
  void fullPassDropsTheListsOfAPartitionThatWasEmptiedBeforeARestart() {
    long target = sim.create(Map.of());
    sim.setRoot(Value.ref(target));
    for (int i = 0; i < SimulatedService.PARTITION_SIZE; i++) {
      sim.create(Map.of("a", Value.ref(target)));
    }
    sim.engine.close();
    sim.crash();
    sim.engine.collector().collect();
    while (sim.storage.recordIds().size() > 2) {
      assertThat(sim.scheduler.step()).as("a task is due").isTrue();
    }
    sim.crash();
    assertThat(sim.engine.collector().status().irl()).isEqualTo(1);

    sim.collect();
    assertThat(sim.engine.collector().status().irl()).isZero();
  }

  @Test
  void failedCommitThatReachedIntoANewPartitionKeepsNothingAlive() {
    long target = sim.create(Map.of());
    ChangeSet.Builder changes = ChangeSet.builder();
    for (int i = 0; i < SimulatedService.PARTITION_SIZE; i++) {
      changes.create("n" + i, "Node", Map.of("a", Value.ref(target)));
    }
    sim.storage.failNextWrite(WriteFault.full(WriteFault.Effect.ABSENT));
    assertThatThrownBy(() -> sim.engine.commit(changes.build())).hasMessageContaining("full");

    sim.scheduler.await(sim.engine.collector().collect(CollectionRequest.ofPartition(0)));
    assertThat(sim.engine.info().objects()).isZero();
  }
}
