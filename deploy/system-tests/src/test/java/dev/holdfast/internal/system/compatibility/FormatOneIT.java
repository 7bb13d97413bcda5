package dev.holdfast.internal.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdfast.Holdfast;
import dev.holdfast.Replica;
import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.federation.FederationMember;
import dev.holdfast.internal.fixture.Checkout;
import dev.holdfast.internal.fixture.ServerProcess;
import dev.holdfast.internal.fixture.UserAccount;
import dev.holdfast.internal.server.peer.HttpNetwork;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.testdatabase.TestPostgres;
import dev.holdfast.internal.xodus.XodusStorage;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the first release stored must open, whole, for good. Never record these fixtures again. */
@Timeout(180)
class FormatOneIT {
  private static final Path FIXTURES = Checkout.root().resolve("compatibility/format-1");
  private static UserAccount account;
  private static ServerProcess server;

  @BeforeAll
  static void start(@TempDir Path home) throws Exception {
    account = new UserAccount(home);
    account.export("HOLDFAST_ADMIN_TOKEN", Sample.ADMIN_TOKEN);
    server = account.serve(Archives.unpack(FIXTURES.resolve("data.zip"), home.resolve("data")));
  }

  @AfterAll
  static void stop() {
    account.close();
  }

  @ParameterizedTest
  @ValueSource(strings = {"xodus", "h2"})
  void storeKeepsItsObjectsAndWhatPeersAndReplicasHold(String service) throws IOException {
    String reader = Files.readString(FIXTURES.resolve("reader-token.txt"));
    try (Holdfast store = Holdfast.connect(server.service(service), reader)) {
      Sample.check(store);
    }

    assertThat(collect(server, service)).isEqualTo(1);
    assertThat(holderOf(service, 1)).isEqualTo("peer");
    assertThat(holderOf(service, 2)).isEqualTo("replica");
    assertThat(server.json("GET", "/services/peer/peers", "").findValuesAsText("name"))
        .contains(service);
  }

  @Test
  void databaseKeepsItsCatalogAndItsStore(@TempDir Path data) throws Exception {
    String url = TestPostgres.shared().url(TestPostgres.shared().newSchema());
    try (InputStream dump =
            new GZIPInputStream(Files.newInputStream(FIXTURES.resolve("postgresql.sql.gz")));
        Connection connection = DriverManager.getConnection(url);
        Statement statement = connection.createStatement()) {
      statement.execute(new String(dump.readAllBytes(), StandardCharsets.UTF_8));
    }

    try (UserAccount other = new UserAccount(data)) {
      ServerProcess node = other.serve(data.resolve("node"), "--database", url);

      assertThat(collect(node, "database")).isEqualTo(2);
    }
  }

  @Test
  void embeddedStoreOpens(@TempDir Path directory) throws IOException {
    try (Holdfast store =
        Holdfast.open(Archives.unpack(FIXTURES.resolve("embedded.zip"), directory))) {
      Sample.check(store);
    }
  }

  @Test
  void replicaHasItsCopiesAndPushesTheCommitThatWaited(@TempDir Path directory) throws IOException {
    Archives.unpack(FIXTURES.resolve("replica.zip"), directory);
    try (Replica offline = Holdfast.replica(server.service("relay"), server.token(), directory)) {
      Sample.check(offline);
      assertThat(offline.status().waiting()).as("while the service is unloaded").isEqualTo(1);
    }

    try (Replica replica = Holdfast.replica(server.service("xodus"), server.token(), directory)) {
      replica.sync();
      assertThat(replica.setAside())
          .singleElement()
          .extracting(commit -> commit.conflicts().get(0).mine())
          .isEqualTo(Value.of("mine"));
    }
    assertThat(
            server
                .json("GET", "/services/xodus/roots/waiting", "")
                .at("/objects/0/fields/value")
                .asInt())
        .isEqualTo(7);
  }

  /** Without a server, which would call the upstream's old address. */
  @Test
  void relayKeepsItsCopyAndItsUpstream(@TempDir Path directory) throws IOException {
    Path store;
    try (Stream<Path> stores =
        Files.list(Archives.unpack(FIXTURES.resolve("data.zip"), directory).resolve("services"))) {
      store =
          stores
              .filter(path -> path.getFileName().toString().startsWith("relay-"))
              .findAny()
              .orElseThrow();
    }
    try (HttpNetwork network = new HttpNetwork();
        Engine engine = Engine.open(XodusStorage.open(store), 64)) {
      assertThat(new FederationMember(engine, network, "relay").relay().orElseThrow().upstreamUrl())
          .endsWith("/services/h2");
      assertThat(engine.verify().problems()).isEmpty();
      assertThat(engine.fetch(FetchRequest.of(0)).objects().get(0).fields()).containsKey("blob");
    }
  }

  @Test
  void backupIsRestoredWithItsScions() throws Exception {
    assertThat(
            account
                .run("restore", "restored", FIXTURES.resolve("backup.hfb").toString())
                .exitCode())
        .isZero();

    assertThat(collect(server, "restored")).isEqualTo(2);
    assertThat(holderOf("restored", 1)).isEqualTo("peer");
  }

  @Test
  void graphFileIsImported() throws Exception {
    assertThat(
            account
                .run("import", "imported", FIXTURES.resolve("graph.ndjson.gz").toString())
                .exitCode())
        .isZero();

    assertThat(collect(server, "imported")).isZero();
  }

  /** Returns how many objects went, having checked that the rest is whole. */
  private static int collect(ServerProcess at, String service) {
    JsonNode report = at.json("POST", "/services/" + service + "/gc", "{'wait': true}");
    assertThat(at.json("POST", "/services/" + service + "/verify", "{}").get("problems")).isEmpty();
    try (Holdfast store = Holdfast.connect(at.service(service), at.token())) {
      Sample.check(store);
    }
    return report.get("reclaimed").asInt();
  }

  private static String holderOf(String service, int id) {
    return server
        .json("GET", "/services/" + service + "/objects/" + id + "/retainers", "")
        .at("/holder/kind")
        .asText();
  }
}
