package dev.holdfast.internal.simulator;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.store.Value;
import java.util.Map;
import org.junit.jupiter.api.Test;

class EmptiedPartitionTest {
  private final ScriptedEngine sim = new ScriptedEngine();

  @Test
  void fullPassDropsTheListsOfAPartitionThatWasEmptiedBeforeARestart() {
    long target = sim.create(Map.of());
    sim.setRoot(Value.ref(target));
    for (int i = 0; i < Service.PARTITION_SIZE; i++) {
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
}
