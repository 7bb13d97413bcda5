package dev.holdfast.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.collector.CollectorStatus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AnswersTest extends CommandTest {
  private static final String SHOP =
      "{\"name\":\"shop\",\"storage\":\"xodus\",\"state\":\"open\",\"seq\":0,\"epoch\":\"e\",\"objects\":0,\"bytes\":0,\"partitionSize\":64}";

  @BeforeEach
  void aim() {
    variables.put("HOLDFAST_URL", server.url().toString());
    variables.put("HOLDFAST_TOKEN", "token");
  }

  @Test
  void verifyListsProblemsAndExitsWithOne() {
    String answer =
        "{\"ok\":false,\"objects\":1200,\"problems\":[\"object 7 is damaged\"],\"later\":1}";
    server.answer("POST /services/shop/verify", 200, answer);
    assertThat(run("verify", "shop"))
        .isEqualTo(new Outcome(1, "object 7 is damaged\nVerified 1,200 objects: 1 problem.\n", ""));
    assertThat(run("verify", "shop", "--json")).isEqualTo(new Outcome(1, answer + "\n", ""));
  }

  @Test
  void textFromTheServerCannotSteerTheTerminal() {
    String hostile = "a\\u001b[2J\\r\\n\u009b\u202eb";
    server.answer(
        "GET /services",
        200,
        "{\"services\":[{\"name\":\""
            + hostile
            + "\",\"storage\":\"x\",\"state\":\"failed\",\"error\":\"%n\"}]}");
    server.refuse("POST /services/shop/gc", 404, "not-found", hostile);
    String shown = "a\\u001b[2J\\u000d\\u000a\\u009b\\u202eb";
    assertThat(run("services").out()).contains(shown, "failed: %n").hasLineCount(2);
    assertThat(run("services", "--json").out()).contains("a\\u001b[2J\\r\\n\\u009b\\u202eb");
    assertOneLine(run("gc", "shop"), 1, shown);
  }

  private void answerCollection(String members) {
    String report =
        "{'started':'2025-01-01T00:00:00Z','millis':1500,'examined':9000,'garbage':1000,"
            + members
            + "}";
    server.answer("POST /services/shop/gc", 200, report.replace('\'', '"'));
  }

  @Test
  void gcNamesWhatHeldGarbageBack() {
    answerCollection(
        "'outcome':'completed','reclaimed':1000,'freedBytes':2048,'deferred':[{'kind':'transaction','name':'t1'},{'kind':'replica','name':'r1'}]");
    assertThat(run("gc", "shop").out().lines())
        .containsExactly(
            "Reclaimed 1,000 of 9,000 objects in 1.5 s, and freed 2.0 KiB.",
            "The transaction \"t1\" may hold garbage back; collect again when it has ended.",
            "The replica \"r1\" may hold garbage back; collect again when it has reported or its lease has ended.");
  }

  @Test
  void cancelledGcExitsWithOne() {
    answerCollection("'outcome':'cancelled','reclaimed':0,'freedBytes':0,'deferred':[]");
    assertThat(run("gc", "shop"))
        .isEqualTo(
            new Outcome(
                1, "The collection was cancelled after 1.5 s; it had reclaimed 0 objects.\n", ""));
    assertThat(run("gc", "shop", "--json").exitCode()).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"-1", "one", "99999999999999999999"})
  void gcOfWhatIsNoPartitionIsWrongUsage(String partition) {
    Outcome outcome = run("gc", "shop", "--partition=" + partition);
    assertThat(outcome.exitCode()).isEqualTo(2);
    assertThat(outcome.err()).contains("is no partition");
    assertThat(server.requests).isEmpty();
  }

  @Test
  void gcOfAFederationNamesWhatItDidNotReachAndFailsIfItDidNotSettle() {
    server.answer(
        "POST /services/shop/gc",
        200,
        """
  {"outcome": "unsettled", "reclaimed": 1200, "unreachable": ["depot"], "warnings": ["why"],
   "services": [{"name": "shop", "identity": "5f1c", "reclaimed": 1200}]}""");

    Outcome outcome = run("gc", "shop", "--federation");

    assertThat(outcome.out().lines())
        .containsExactly(
            "Reclaimed 1,200 objects in 1 service, but they did not agree on their cycles; try again.",
            "  shop: 1,200",
            "Not reached, so what they hold is kept: depot.",
            "  why");
    assertThat(outcome.exitCode()).isEqualTo(1);
    assertThat(run("gc", "shop", "--federation", "--dry-run").exitCode()).isEqualTo(2);
  }

  @Test
  void gcProgressGivesThePhaseAndItsCounts() {
    CollectorSettings usual = CollectorSettings.DEFAULTS;
    assertThat(progress(CollectorStatus.Phase.SWEEPING, usual))
        .isEqualTo("Sweeping: 1,500 of 4,000 objects");
    assertThat(progress(CollectorStatus.Phase.STARTING, usual.pause()))
        .isEqualTo("Starting; the collector is paused");
  }

  private static String progress(CollectorStatus.Phase phase, CollectorSettings settings) {
    return GcCommand.describe(
        new CollectorStatus(phase, null, 1500, 4000, 0, 0, 0, settings, List.of(), List.of()));
  }

  @ParameterizedTest
  @ValueSource(strings = {"shop.ndjson", "shop.ndjson.gz"})
  void anExportThatIsCutKeepsTheEarlierFileAndLeavesNoOther(String name) throws IOException {
    Path file = Files.writeString(directory.resolve(name), "earlier");
    server.cutDownload("GET /services/shop/export", "{\"roots\":{}}\n");
    assertOneLine(run("export", "shop", file.toString()), 1, "lost");
    assertThat(file).hasContent("earlier");
    assertThat(directory.toFile().list()).containsExactly(name);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "{\"roots\":{}}\n{\"id\":", "{\"roots\":{}}\n\n{\"error\": \"closing\""})
  void aBrokenExportThatAProxyEndsProperlyKeepsTheEarlierFile(String part) throws IOException {
    Path file = Files.writeString(directory.resolve("shop.ndjson"), "earlier");
    server.download("GET /services/shop/export", part);
    assertOneLine(run("export", "shop", file.toString()), 1, "broke off");
    assertThat(file).hasContent("earlier");
    assertThat(run("export", "shop").exitCode()).isEqualTo(1);
  }

  @Test
  void aFileThatCannotBeUsedIsNamedBeforeAnyRequest() {
    String missing = directory.resolve("no/such").toString();
    assertOneLine(run("import", "shop", missing), 1, "cannot read " + missing + ": no such file");
    assertOneLine(run("import", "shop", directory.toString()), 1, "it is a directory");
    assertOneLine(
        run("export", "shop", missing), 1, "cannot write to " + missing + ": no such file");
    assertOneLine(run("export", "shop", directory.toString()), 1, "it is a directory");
    assertOneLine(run("gc", ".."), 1, "no valid service name");
    assertThat(server.requests).isEmpty();
  }

  @Test
  void aRefusedImportLeavesItToTheServerWhetherTheNewServiceIsUnused() {
    scriptCreation();
    server.refuse("POST /services/shop/import", 400, "invalid", "line 1: bad");
    server.refuse("DELETE /services/shop?seq=0", 409, "conflict", "it is at seq 1");
    Outcome outcome = run("import", "shop", "-");
    assertOneLine(outcome, 1, "line 1: bad");
    assertThat(outcome.err()).doesNotContain("left empty");
    assertThat(server.requests)
        .filteredOn(request -> request.startsWith("DELETE"))
        .containsExactly("DELETE /services/shop?seq=0");
  }

  @Test
  void anImportWhoseAnswerIsLostSaysSoAndKeepsTheNewService() {
    scriptCreation();
    server.cutDownload("POST /services/shop/import", "{");
    assertOneLine(run("import", "shop", "-"), 1, "may or may not have happened");
    assertThat(server.requests)
        .contains("PUT /services/shop")
        .noneMatch(request -> request.startsWith("DELETE"));
  }

  private void scriptCreation() {
    server.refuse("GET /services/shop", 404, "not-found", "no such service");
    server.answer("PUT /services/shop", 201, SHOP);
  }
}
