package dev.holdfast.internal.simulator.offline;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.simulator.Campaign;
import dev.holdfast.internal.simulator.Scenario;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.engine.EngineSimulation;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class OfflineSimulationTest {
  @Test
  void fixedSeedsConvergeAndMeetEverySituation() {
    EngineSimulation.silenceEngineWarnings();
    SituationCounts counts =
        new Campaign(seed -> new OfflineSimulation(seed).run(), 0, 500, Duration.ofDays(1)).run();
    assertThat(OfflineSituation.values()).filteredOn(it -> counts.of(it) < 3).isEmpty();
  }

  @Test
  void aSeedGivesTheSameRunAgain() {
    Scenario first = new OfflineSimulation(7);
    Scenario second = new OfflineSimulation(7);
    first.run();
    second.run();
    assertThat(second.trace()).hasToString(first.trace().toString());
  }
}
