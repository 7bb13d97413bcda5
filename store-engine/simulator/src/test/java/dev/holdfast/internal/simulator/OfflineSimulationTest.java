package dev.holdfast.internal.simulator;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class OfflineSimulationTest {
  @Test
  void fixedSeedsConvergeAndMeetEverySituation() {
    Simulation.silenceEngineWarnings();
    Census census =
        new Campaign(seed -> new OfflineSimulation(seed).run(), 0, 500, Duration.ofDays(1)).run();
    assertThat(OfflineSituation.values()).filteredOn(it -> census.of(it) < 3).isEmpty();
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
