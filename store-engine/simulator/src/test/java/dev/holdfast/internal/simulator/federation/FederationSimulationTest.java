package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.federation.cycles.CycleSearchResult;
import dev.holdfast.internal.simulator.Campaign;
import dev.holdfast.internal.simulator.Scenario;
import dev.holdfast.internal.simulator.SeedFailure;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.command.SimulateCommand;
import dev.holdfast.internal.simulator.engine.EngineSimulation;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import picocli.CommandLine;

class FederationSimulationTest {
  @BeforeAll
  static void silence() {
    EngineSimulation.silenceEngineWarnings();
  }

  @ParameterizedTest
  @EnumSource
  void fixedSeedsLoseNothingLeakNothingAndMeetEverySituation(CycleSearchResult.Method method) {
    SituationCounts counts =
        new Campaign(
                seed -> new FederationSimulation(seed, method).run(), 0, 300, Duration.ofDays(1))
            .run();

    assertThat(FederationSituation.values())
        .filteredOn(it -> counts.of(it) == 0)
        .allMatch(it -> it.name().startsWith("FEDERATION_COLLECTED"));
  }

  @Test
  void oneCollectionOfAQuietFederationTakesExactlyItsGarbage() {
    SituationCounts counts =
        new Campaign(seed -> new FederationSimulation(seed).run(), 0, 200, Duration.ofDays(1))
            .run();

    assertThat(FederationSituation.values())
        .filteredOn(it -> it.name().startsWith("FEDERATION_COLLECTED"))
        .hasSize(3)
        .allMatch(it -> counts.of(it) > 0);
  }

  @Test
  void aSeedGivesTheSameRunAgain() {
    Scenario one = new FederationSimulation(7, CycleSearchResult.Method.CUTS);
    Scenario other = new FederationSimulation(7, CycleSearchResult.Method.CUTS);
    one.run();
    other.run();

    assertThat(other.trace()).hasToString(one.trace().toString());
  }

  @Test
  void withoutTheTimeStampRuleALiveObjectIsCollected() {
    assertSomeSeedLosesAnObject(
        store ->
            new Scions(store) {
              @Override
              protected long absorbedBy(long listStamp) {
                return Long.MAX_VALUE;
              }
            });
  }

  @Test
  void withoutTheCounterCheckALiveObjectIsCollected() {
    assertSomeSeedLosesAnObject(
        store ->
            new Scions(store) {
              @Override
              public IdSet requestedAfter(String holder, long stamp) {
                return new IdSet();
              }
            });
  }

  @Test
  void writesARunAsAPageWithEveryStepAndItsPicture(@TempDir Path directory) throws IOException {
    Path page = directory.resolve("run.html");

    int status =
        new CommandLine(new SimulateCommand())
            .setOut(new PrintWriter(new ByteArrayOutputStream()))
            .execute("--world", "ALGEBRA", "--replay", "3", "--html", page.toString());

    assertThat(status).isZero();
    assertThat(Files.readString(page))
        .contains("algebra, seed 3", "the network heals", "\"state\":\"garbage\"")
        .containsOnlyOnce("</script>");
  }

  private static void assertSomeSeedLosesAnObject(Function<Store, Scions> sabotaged) {
    SeedFailure failure =
        catchThrowableOfType(
            SeedFailure.class,
            new Campaign(
                    seed ->
                        new FederationSimulation(seed, CycleSearchResult.Method.ALGEBRA, sabotaged)
                            .run(),
                    0,
                    2_000,
                    Duration.ofDays(1))
                ::run);

    assertThat(failure).hasMessageContaining("was collected, but");
    assertThatCode(new FederationSimulation(failure.seed(), CycleSearchResult.Method.ALGEBRA)::run)
        .doesNotThrowAnyException();
  }
}
