package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertAll;

import dev.holdfast.internal.war.fixture.Api;
import dev.holdfast.internal.war.fixture.Sample;
import dev.holdfast.internal.war.fixture.SampleApplicationTest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.glassfish.embeddable.CommandResult;
import org.junit.jupiter.api.Test;

/**
 * Holdfast beside JTA, JPA, JSON-B, Bean Validation and EL. The cases' outcomes are in {@code
 * jta-cases.txt}, against which {@code try-servers} holds the other servers too.
 */
class JtaIT extends SampleApplicationTest {
  private static final Path CASES = Path.of("src/test/resources/jta-cases.txt");

  @Test
  void theApplicationsOwnEmbeddedStoreKeepsInStepThoughNoLibraryIsScanned() throws Exception {
    System.setProperty("sample.directory", directory.resolve("store").toString());
    try (Sample sample = server.sample()) {
      CommandResult deployed =
          sample.deployByCommand(directory, "--property=implicitCdiEnabled=false");
      assertThat(deployed.getExitStatus())
          .as(deployed.getOutput())
          .isEqualTo(CommandResult.ExitStatus.SUCCESS);
      Api platform = sample.api().at("/platform");

      assertAll(
          () -> expectCases(platform, ""),
          () -> expectCases(platform, "?xa=true"),
          () -> expectStoredValuesSeen(platform),
          () -> expectNoIncrementLost(platform));
    }
  }

  @Test
  void aRemoteStoreKeepsInStepAndTheLogNamesTheCommitThatStandsAlone() throws Exception {
    System.setProperty("holdfast.client.url", service.url());
    System.setProperty("holdfast.client.token", server.adminToken());
    try (Sample sample = server.sample().without("OwnStore").deploy()) {
      Api platform = sample.api().at("/platform");

      assertAll(
          () -> expectCases(platform, ""),
          () -> expectStoredValuesSeen(platform),
          () -> expectNoIncrementLost(platform));
      // GlassFish drops the outer transaction here, so the caller must hear of the failure.
      assertThat(platform.post("/cases/repeat-new-in-transaction", "").body())
          .endsWith(" old,100,seal [taken]")
          .doesNotStartWith("returned");
      assertThat(platform.post("/cases/window", "").body())
          .startsWith("failed new,0,seal [taken] [SEVERE Holdfast made commit ")
          .contains(" commit " + service.get("").text("/seq") + ", ");
    }
  }

  @Test
  void whileTheSettingsAreOffAUnitCommitsByItselfAndEachTransactionWarnsOnce() throws Exception {
    System.setProperty("sample.directory", directory.toString());
    System.setProperty("holdfast.client.jta", "false");
    System.setProperty("holdfast.client.validate", "false");
    try (Sample sample = server.sample().deploy()) {
      Api cases = sample.api().at("/platform/cases/");

      assertThat(cases.post("transactional-unit-duplicate-last", "").body())
          .startsWith("failed new,0,seal [taken] [WARNING ")
          .contains("set holdfast.client.jta=true");
      assertThat(cases.post("task-units-in-one-transaction", "").body())
          .startsWith("returned new,0,audited [audit, new, taken] ")
          .containsOnlyOnce("WARNING");
      assertThat(cases.post("transactional-unit-invalid", "").body())
          .startsWith("returned reserved,0,seal [new, taken] ");
      assertThat(cases.post("repeat-transactional", "").body())
          .startsWith("returned old,201,seal [new, taken] ");
      assertThat(cases.post("task-unit", "").body()).isEqualTo("returned new,0,seal [taken]");
    }
  }

  @Test
  void refusesToDeployWithAWorkspaceThatItCannotKeepInStep() throws Exception {
    System.setProperty("holdfast.client.jta", "true");
    // With a persistence unit, a failed deployment would break GlassFish's next one.
    CommandResult result =
        server
            .sample()
            .withoutJpaAndSettings()
            .withAlternative("OwnWorkspace")
            .deployByCommand(directory);

    assertThat(result.getExitStatus()).isEqualTo(CommandResult.ExitStatus.FAILURE);
    assertThat(result.getOutput()).contains("the application's own Workspace bean");
  }

  private static void expectCases(Api platform, String query) throws IOException {
    List<String[]> cases =
        Files.readAllLines(CASES).stream()
            .filter(line -> !line.isBlank() && !line.startsWith("#"))
            .map(line -> line.split(" +", 2))
            .toList();
    assertThat(cases).isNotEmpty();
    assertAll(
        cases.stream()
            .map(
                each ->
                    () ->
                        assertThat(platform.post("/cases/" + each[0] + query, "").body())
                            .as(each[0] + query)
                            .isEqualTo(each[1])));
  }

  private static void expectStoredValuesSeen(Api platform) {
    platform.post("/reset", "").expect(204);
    platform
        .get("/json")
        .expect(
            "",
            """
            {'name': 'seal', 'quantity': -5, 'stock': 7, 'drawing': 'AQID',
             'parts': [{'name': 'ring', 'quantity': 0, 'stock': 7, 'parts': []}]}""");
    assertThat(platform.get("/el").body()).isEqualTo("seal 2 ring");
    assertThat(platform.get("/violations").body())
        .isEqualTo("[parts[0].parts=[], quantity=-5]")
        .isEqualTo(platform.get("/own-violations").body());
  }

  /** With one attempt most calls would fail. Each must count on both sides or on neither. */
  private static void expectNoIncrementLost(Api platform) throws Exception {
    platform.post("/reset", "").expect(204);
    Callable<Integer> increment = () -> platform.post("/increment", "").status();
    ExecutorService clients = Executors.newFixedThreadPool(8);
    int done = 0;
    try {
      for (Future<Integer> status : clients.invokeAll(Collections.nCopies(200, increment))) {
        done += status.get() == 204 ? 1 : 0;
      }
    } finally {
      clients.shutdown();
    }
    assertThat(done).isGreaterThan(150);
    assertThat(platform.get("/increments").body()).isEqualTo(done + " " + done);
  }
}
