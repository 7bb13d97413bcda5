package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.simulator.Campaign;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.engine.EngineSimulation;
import java.time.Duration;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class StubSimulationTest {
  @BeforeAll
  static void silence() {
    EngineSimulation.silenceEngineWarnings();
  }

  @Test
  void fixedSeedsKeepWhatClientsCanUseAndNothingElse() {
    SituationCounts counts =
        new Campaign(seed -> new StubSimulation(seed).run(), 0, 100, Duration.ofDays(1)).run();

    assertThat(StubSituation.values()).filteredOn(it -> counts.of(it) == 0).isEmpty();
  }
}
