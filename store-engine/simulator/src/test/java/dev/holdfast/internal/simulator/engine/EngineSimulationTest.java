package dev.holdfast.internal.simulator.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.simulator.Campaign;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.command.SimulateCommand;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.world.ServiceDisk;
import dev.holdfast.internal.testing.SimulatedStorage;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

class EngineSimulationTest {
  private static final int FIXED_SEEDS = 1_000;

  private final StringWriter output = new StringWriter();

  @BeforeAll
  static void silence() {
    EngineSimulation.silenceEngineWarnings();
  }

  @Test
  void fixedSeedsPassAndReachEverySituation() {
    Campaign campaign =
        new Campaign(seed -> new EngineSimulation(seed).run(), 0, FIXED_SEEDS, Duration.ofDays(1));
    SituationCounts counts = campaign.run();
    assertThat(campaign.passed()).isEqualTo(FIXED_SEEDS);
    assertThat(Situation.values()).filteredOn(it -> counts.of(it) < 5).isEmpty();
  }

  @Test
  void sameSeedGivesTheSameTraceAndAnotherSeedAnother() {
    Set<String> traces = new HashSet<>();
    for (long seed = 0; seed < 30; seed++) {
      String trace = traceOf(seed);
      assertThat(traceOf(seed)).isEqualTo(trace);
      traces.add(trace);
    }
    assertThat(traces).hasSize(30);
  }

  @Test
  void runsOnADiskThatCannotLoseUnsyncedWrites() {
    SituationCounts counts = new SituationCounts();
    for (long seed = 0; seed < 30; seed++) {
      AtomicReference<SimulatedStorage> storage = new AtomicReference<>(new SimulatedStorage());
      ServiceDisk disk = () -> storage.updateAndGet(SimulatedStorage::crash);
      counts.addAll(new EngineSimulation(seed, disk, CollectorTables::new).run());
    }
    assertThat(counts.of(Situation.WRITE_UNSYNCED)).isPositive();
  }

  @Test
  void commandRunsTheSeedsAskedFor() {
    assertThat(simulate("--from", "7", "--seeds", "3")).isZero();
    assertThat(output.toString()).contains("running seeds from 7", "3 seeds passed");
  }

  @Test
  void commandReplaysASeed() {
    assertThat(simulate("--replay", "7")).isZero();
    assertThat(output.toString()).contains(traceOf(7), "seed 7 passed");
  }

  @ParameterizedTest
  @ValueSource(strings = {"--seeds 0", "--seconds -1", "--seeds many", "--replay 1 --seeds 2"})
  void commandRefusesWrongUsage(String arguments) {
    assertThat(simulate(arguments.split(" "))).isEqualTo(2);
    assertThat(output.toString()).contains("Usage: simulate");
  }

  private int simulate(String... arguments) {
    PrintWriter writer = new PrintWriter(output);
    return new CommandLine(new SimulateCommand()).setOut(writer).setErr(writer).execute(arguments);
  }

  private static String traceOf(long seed) {
    EngineSimulation simulation = new EngineSimulation(seed);
    simulation.run();
    return simulation.trace().toString();
  }
}
