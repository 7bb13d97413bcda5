package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.fixture.Checkout;
import dev.holdfast.internal.fixture.Child;
import dev.holdfast.internal.fixture.Outcome;
import dev.holdfast.internal.fixture.ServerProcess;
import dev.holdfast.internal.fixture.UserAccount;
import dev.holdfast.internal.protocol.file.GraphFiles;
import dev.holdfast.internal.protocol.http.HttpObjectService;
import dev.holdfast.internal.protocol.http.HttpTransport;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.collector.GcSettings;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** The commands against one real server, which they find by themselves. */
class CommandsIT {
  private static final String GRAPH =
      """
      {"id":"a","type":"Room","fields":{"name":"Lobby","next":{"$ref":"b"}}}
      {"id":"b","type":"Room","fields":{"name":"Café","next":{"$ref":"a"}}}
      {"id":"lost","type":"Room","fields":{"next":{"$ref":"lost"}}}
      {"roots":{"start":{"$ref":"a"}}}
      """;

  @TempDir static Path home;
  private static UserAccount account;
  private static ServerProcess server;

  @BeforeAll
  static void serve() throws Exception {
    account = new UserAccount(home);
    server = account.serve(home.resolve("my data"), "--demo");
    Files.writeString(home.resolve("graph.ndjson"), GRAPH);
  }

  @AfterAll
  static void stop() {
    account.close();
  }

  private static String succeed(String... arguments) throws Exception {
    Outcome outcome = account.run(arguments);
    assertThat(outcome.messages()).isEmpty();
    assertThat(outcome.exitCode()).isZero();
    return outcome.out();
  }

  private static void fail(String complaint, String... arguments) throws Exception {
    Outcome outcome = account.run(arguments);
    assertThat(outcome.messages())
        .singleElement()
        .asString()
        .startsWith("holdfast: ")
        .contains(complaint);
    assertThat(outcome.out()).isEmpty();
    assertThat(outcome.exitCode()).isEqualTo(1);
  }

  private static String get(String path) {
    return server.api().callForJson(Request.of("GET", path));
  }

  @Test
  void migratesBacksUpAndRestores() throws Exception {
    succeed("import", "moving", "graph.ndjson");

    assertThat(succeed("model", "moving")).contains("any model version");
    assertThat(succeed("model", "moving", "--least", "3")).contains("version 3 or later");
    assertThat(succeed("migrate", "moving", "--to", "h2"))
        .startsWith("Moved moving with 3 objects from xodus to h2 in ");
    assertThat(succeed("backup", "moving", "moving.gz"))
        .isEqualTo("Backed up 3 objects as of commit 1 to moving.gz.\n");
    assertThat(succeed("restore", "restored", "moving.gz")).contains("3 objects", "on xodus");

    assertThat(succeed("export", "restored")).isEqualTo(succeed("export", "moving"));
    assertThat(succeed("model", "restored", "--json"))
        .containsIgnoringWhitespaces("\"leastVersion\": 3");
    fail("not a Holdfast backup", "restore", "wrong", "graph.ndjson");
  }

  @Test
  void thePastGoesAlongThroughAMigrationAndARestoreWithoutWhatWasErased() throws Exception {
    server.json("PUT", "/services/kept", "{}");
    assertThat(succeed("history", "kept", "--keep", "2h")).contains("for 2 hours");
    succeed("import", "kept", "graph.ndjson", "--note", "first\u001b[2J");
    assertThat(succeed("tag", "kept", "v1")).contains("commit 1");
    server.json("POST", "/services/kept/commit", "{'roots': {'start': null}}");
    assertThat(succeed("erase", "kept", "2")).isEqualTo("Erased all values of object 2.\n");
    String past = succeed("export", "kept", "--as-of", "v1");
    String commits = get("/services/kept/commits");
    assertThat(past).contains("Lobby").doesNotContain("Café");

    server.json("POST", "/services/kept/migrate", "{'storage': 'h2', 'wait': true}");
    succeed("backup", "kept", "kept.backup");
    succeed("restore", "kept2", "kept.backup");

    for (String service : List.of("/services/kept", "/services/kept2")) {
      server.json("POST", service + "/gc", "{'wait': true}");
      assertThat(get(service + "/commits")).isEqualTo(commits);
      try (HttpTransport api = server.api()) {
        ByteArrayOutputStream export = new ByteArrayOutputStream();
        api.download(Request.of("GET", service + "/export?asOf=v1"), GraphFiles.MEDIA_TYPE, export);
        assertThat(export.toString(StandardCharsets.UTF_8)).isEqualTo(past);
      }
    }
    assertThat(succeed("log", "kept2", "--object", "1"))
        .contains("by admin token: first\\u001b[2J", "name: \"Lobby\"");
    assertThat(
            succeed(
                "query",
                "kept2",
                "name = 'Lobby'",
                "--under",
                "start",
                "--as-of",
                "1",
                "--format",
                "csv"))
        .contains("Lobby");
    assertThat(get("/services/kept2/transactions"))
        .isEqualToIgnoringWhitespace("{\"transactions\":[]}");
  }

  @Test
  void importsCollectsVerifiesAndExports() throws Exception {
    assertThat(succeed("import", "rooms", "graph.ndjson"))
        .startsWith("Imported 3 objects into the new service rooms");
    // From here on nothing but this test collects, and it brings garbage of its own.
    server
        .api()
        .call(
            Request.of("PUT", "/services/rooms/gc/settings")
                .withBody(Encoding.JSON, Messages.GC_SETTINGS, GcSettings.MANUAL));
    assertThat(succeed("gc", "rooms")).startsWith("Reclaimed ");
    succeed("import", "rooms", "graph.ndjson");
    assertThat(succeed("services")).containsPattern("rooms +xodus +5 +2 ");
    assertThat(succeed("gc", "rooms", "--partition", "0", "--dry-run"))
        .startsWith("Would reclaim 3 of 5 objects of partition 0");
    fail("there is no partition 7", "gc", "rooms", "--partition", "7");
    assertThat(succeed("gc", "rooms", "--json")).contains("\"reclaimed\":3,");
    assertThat(succeed("verify", "rooms"))
        .isEqualToIgnoringNewLines("Verified 2 objects: no problems.");
    String exported = succeed("export", "rooms");
    assertThat(exported).contains("Café").hasLineCount(3);

    assertThat(succeed("export", "rooms", "rooms.gz")).startsWith("Exported 2 objects");
    try (InputStream packed = new GZIPInputStream(Files.newInputStream(home.resolve("rooms.gz")))) {
      assertThat(new String(packed.readAllBytes(), StandardCharsets.UTF_8)).isEqualTo(exported);
    }
    assertThat(succeed("import", "rooms", "rooms.gz")).startsWith("Imported 2 objects into rooms");
  }

  @Test
  void importsADocumentFromAPipeUnderAnyNameAndShowsProgressMeanwhile() throws Exception {
    String root = "a/b c+d&e%";
    Child importing = account.start("import", "documents", "-", "--root", root);
    importing.input().write("{\"price\":".getBytes(StandardCharsets.UTF_8));
    importing.input().flush();
    importing.awaitOutput("Importing: sent 9 B");
    importing.input().write("1.10}".getBytes(StandardCharsets.UTF_8));
    assertThat(importing.await().exitCode()).isZero();
    assertThat(get("/services/documents/roots/" + Request.encode(root) + "/document"))
        .isEqualToIgnoringWhitespace("{\"price\":1.10}");
  }

  @Test
  void aRefusedImportLeavesNoNewServiceAndRemovesNoOldOne() throws Exception {
    Files.writeString(home.resolve("bad.ndjson"), GRAPH.replace("\"id\":\"b\"", "\"id\":\"c\""));
    server.api().call(Request.of("PUT", "/services/empty"));
    fail("line 1", "import", "refused", "bad.ndjson");
    fail("line 1", "import", "empty", "bad.ndjson");
    assertThat(get("/services")).contains("\"empty\"").doesNotContain("refused");
  }

  @Test
  void refusalsAreOneLine() throws Exception {
    fail("\"nowhere\"", "export", "nowhere", "nowhere.ndjson");
    assertThat(home.resolve("nowhere.ndjson")).doesNotExist();
    fail("HOLDFAST_TOKEN", "services", "--token", "wrong");
  }

  @Test
  void gcSparesWhatAReplicaOverCborHolds() throws Exception {
    server.api().call(Request.of("PUT", "/services/held"));
    server
        .api()
        .call(
            Request.of("PUT", "/services/held/gc/settings")
                .withBody(Encoding.JSON, Messages.GC_SETTINGS, GcSettings.MANUAL));
    try (ObjectService client =
        new HttpObjectService(URI.create(server.url() + "/api/v1/services/held"), server.token())) {
      String replica =
          client.register(new RegistrationSettings("test", false, Duration.ofHours(1)));
      CompletableFuture<Changes> poll = client.changes(0, null, Duration.ofMinutes(1));
      client.commit(ChangeSet.builder().create("a", "Note", Map.of()).build());
      assertThat(poll.join()).isEqualTo(new Changes(1, List.of(1L)));
      long stamp = client.fetch(FetchRequest.of(1).withReplica(replica)).stamp().orElseThrow();
      assertThat(client.report(replica, HoldingsReport.of(stamp, List.of(1L, 9L))).gone())
          .containsExactly(9L);
      assertThat(succeed("gc", "held")).startsWith("Reclaimed 0 of 1 object");
      client.deregister(replica);
      assertThat(succeed("gc", "held")).startsWith("Reclaimed 1 of 1 object");
    }
  }

  @Test
  void theDemoHasACampusAndGarbageAndGetsItsRootsBackAsTheTourSays() throws Exception {
    assertThat(get("/services/demo/roots/campus?depth=3"))
        .contains("\"Campus\"", "\"Building\"", "\"Room\"", "\"Door\"");
    assertThat(get("/services/demo/gc")).contains("\"settings\":{\"automatic\":false");
    assertThat(succeed("query", "demo", "serial = 'A-7'", "--in", "assets"))
        .contains("Projector")
        .hasLineCount(2);
    assertThat(succeed("gc", "demo")).startsWith("Reclaimed 32 of 327 objects");

    String whole = get("/services/demo/roots/campus?depth=all").replaceFirst("\"seq\":1,", "");
    List<String> steps =
        Files.readString(Checkout.root().resolve("docs/tour.md"))
            .replaceFirst("(?s).*## Undoing a slip.*?```sh\n(.*?)```.*", "$1")
            .lines()
            .toList();
    assertThat(steps).anyMatch(step -> step.startsWith("deploy/holdfast undo demo"));
    for (String step : steps) {
      follow(step);
    }
    assertThat(get("/services/demo/roots/campus?depth=all").replaceFirst("\"seq\":3,", ""))
        .isEqualTo(whole);
  }

  /** Runs a line of the tour: a commit, or a command whose comment is a part of its output. */
  private static void follow(String step) throws Exception {
    if (step.startsWith("api \"$S/demo/commit\"")) {
      server.json("POST", "/services/demo/commit", step.split("'", -1)[1]);
    } else {
      String[] commandAndOutput = step.replace("deploy/holdfast ", "").split(" +# ", 2);
      assertThat(succeed(commandAndOutput[0].split(" +"))).contains(commandAndOutput[1]);
    }
  }

  @Test
  void aTakenPortOrABadHostCreatesNothing() throws Exception {
    try (ServerSocket taken = new ServerSocket(0, 0, InetAddress.getByName("127.0.0.1"))) {
      fail(
          "is in use",
          "serve",
          "--data",
          "unused",
          "--port",
          Integer.toString(taken.getLocalPort()));
    }
    // A malformed address, so that no name server is asked.
    fail("unknown host", "serve", "--data", "unused", "--port", "0", "--host", "[nonsense]");
    assertThat(home.resolve("unused")).doesNotExist();
  }

  @Test
  void aSecondServerOnTheSameDataLeavesTheFirstAlone() throws Exception {
    fail("another server is using", "serve", "--data", "my data", "--port", "0");
    assertThat(server.data().resolve(".glassfish/war/WEB-INF")).isNotEmptyDirectory();
    assertThat(succeed("services")).contains("demo");
  }

  @Test
  void aDataDirectoryThatCannotBeWrittenIsNamed() throws Exception {
    fail("graph.ndjson is in the way", "serve", "--data", "graph.ndjson/data", "--port", "0");
    assertThat(home.resolve("graph.ndjson")).hasContent(GRAPH);
  }

  @Test
  void theApplicationsReasonForNotStartingIsTheOneLine() throws Exception {
    Path catalog = Files.createDirectory(home.resolve("damaged")).resolve("catalog.json");
    Files.writeString(catalog, "not a catalog");
    fail("catalog.json", "serve", "--data", "damaged", "--port", "0");
    assertThat(catalog).hasContent("not a catalog");
  }

  @Test
  @EnabledOnOs(value = OS.LINUX, disabledReason = "reads /proc")
  void listensOnOneLoopbackPortAlone() throws IOException {
    Path process = Path.of("/proc/" + server.process().pid());
    Set<String> descriptors = new HashSet<>();
    for (File descriptor : process.resolve("fd").toFile().listFiles()) {
      try {
        descriptors.add(Files.readSymbolicLink(descriptor.toPath()).toString());
      } catch (NoSuchFileException e) {
        // Closed since it was listed, so it is no listener.
      }
    }
    List<String> listening = new ArrayList<>();
    for (Path table : List.of(process.resolve("net/tcp"), process.resolve("net/tcp6"))) {
      for (String row : Files.exists(table) ? Files.readAllLines(table) : List.<String>of()) {
        String[] cells = row.strip().split(" +");
        if (cells[3].equals("0A") && descriptors.contains("socket:[" + cells[9] + "]")) {
          listening.add(cells[1]);
        }
      }
    }
    assertThat(listening)
        .singleElement()
        .asString()
        .endsWith("0100007F:%04X".formatted(server.url().getPort()));
  }

  @Test
  void knowsItsVersion() throws Exception {
    assertThat(succeed("--version")).containsPattern("^holdfast \\d+\\.\\d+\\.\\d+");
  }
}
