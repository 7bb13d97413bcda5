package dev.holdfast.internal.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.Counter;
import dev.holdfast.Holdfast;
import dev.holdfast.Replica;
import dev.holdfast.internal.fixture.ServerProcess;
import dev.holdfast.internal.fixture.UserAccount;
import dev.holdfast.internal.testdatabase.TestPostgres;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Writes the fixtures of today's format to target/fixtures. It needs pg_dump, and runs only when it
 * is named.
 */
class FixtureRecorder {
  private final Path out = Path.of("target/fixtures").toAbsolutePath();

  @Test
  void record(@TempDir Path home) throws Exception {
    Files.createDirectory(out);
    try (Holdfast store = Holdfast.open(home.resolve("embedded"))) {
      store.write(Sample::fill);
      Sample.check(store);
    }
    Archives.pack(home.resolve("embedded"), out.resolve("embedded.zip"));
    try (UserAccount account = new UserAccount(home)) {
      account.export("HOLDFAST_ADMIN_TOKEN", Sample.ADMIN_TOKEN);
      recordDirectories(account, home);
      recordDatabase(account, home);
    }
  }

  private void recordDirectories(UserAccount account, Path home) throws Exception {
    ServerProcess server = account.serve(home.resolve("data"));
    server.json("PUT", "/services/peer", "{}");
    server.json("PUT", "/services/peer/gc/settings", "{'automatic': false}");
    for (String storage : List.of("xodus", "h2")) {
      fill(server, storage);
      server.json("PUT", "/services/peer/peers/" + storage, server.endpoint(storage));
      server.json(
          "POST",
          "/services/peer/commit",
          "{'roots': {'%s': {'$ref': '1', '$peer': '%<s'}}}".formatted(storage));
    }
    server.json("PUT", "/services/relay", "{'upstream': " + server.endpoint("h2") + "}");
    server.json("POST", "/services/relay/unload", "{}");
    Files.writeString(
        out.resolve("reader-token.txt"),
        server.json("POST", "/tokens", "{'role': 'reader'}").get("token").asText() + "\n");
    assertThat(account.run("backup", "xodus", out.resolve("backup.hfb").toString()).exitCode())
        .isZero();
    assertThat(account.run("export", "xodus", out.resolve("graph.ndjson.gz").toString()).exitCode())
        .isZero();
    try (Replica replica =
        Holdfast.replica(server.service("xodus"), server.token(), home.resolve("replica"))) {
      replica.write(
          ws ->
              List.of("map", "list", "set", "counter", "blob", "shapes")
                  .forEach(name -> ws.pin(ws.root(name, Object.class))));
      replica.sync();
    }
    recordOfflineWork(server, home.resolve("replica"));
    assertThat(server.process().terminate().exitCode()).isZero();
    try (Replica replica =
        Holdfast.replica(server.service("xodus"), server.token(), home.resolve("replica"))) {
      replica.write(ws -> ws.setRoot("waiting", new Counter(7)));
    }
    Archives.pack(home.resolve("replica"), out.resolve("replica.zip"));
    Archives.pack(server.data(), out.resolve("data.zip"));
  }

  /** Leaves one commit set aside. */
  private static void recordOfflineWork(ServerProcess server, Path directory) throws Exception {
    server.json("POST", "/services/xodus/commit", "{'roots': {'disputed': 'theirs'}}");
    server.json("POST", "/services/xodus/unload", "{}");
    try (Replica replica = Holdfast.replica(server.service("xodus"), server.token(), directory)) {
      replica.write(ws -> ws.setRoot("disputed", "mine"));
      server.json("POST", "/services/xodus/load", "{}");
      replica.sync();
      assertThat(replica.setAside()).hasSize(1);
    }
  }

  private void recordDatabase(UserAccount account, Path home) throws Exception {
    TestPostgres postgres = TestPostgres.shared();
    String schema = postgres.newSchema();
    ServerProcess server = account.serve(home.resolve("node"), "--database", postgres.url(schema));
    fill(server, "database");
    assertThat(server.process().terminate().exitCode()).isZero();
    Process dump =
        new ProcessBuilder(
                "pg_dump",
                "-h",
                "127.0.0.1",
                "-p",
                "" + postgres.port(),
                "-U",
                "postgres",
                "-n",
                schema,
                "--inserts",
                "-O",
                "-x",
                "app")
            .start();
    try (OutputStream file =
        new GZIPOutputStream(Files.newOutputStream(out.resolve("postgresql.sql.gz")))) {
      file.write(
          new String(dump.getInputStream().readAllBytes(), StandardCharsets.UTF_8)
              .replaceAll("(?m)^(--|\\\\|SET |SELECT |CREATE SCHEMA).*\n", "")
              .replace(schema + ".", "")
              .getBytes(StandardCharsets.UTF_8));
    }
    assertThat(dump.waitFor()).isZero();
  }

  /** Object 1 is for a peer, 2 for a durable replica, 3 is swept, and the last is garbage. */
  private static void fill(ServerProcess server, String storage) {
    String path = "/services/" + storage;
    server.json("PUT", path, "{'storage': '%s', 'partitionSize': 64}".formatted(storage));
    server.json("PUT", path + "/gc/settings", "{'automatic': false}");
    String create = "{'create': [{'id': 'new:it', 'type': 'Loose', 'fields': {}}]}";
    IntStream.range(0, 3).forEach(i -> server.json("POST", path + "/commit", create));
    server.json("POST", path + "/objects/2/tickets", "{}");
    server.json("POST", path + "/commit", "{'roots': {'kept': {'$ref': '1'}}}");
    server.json("POST", path + "/gc", "{'wait': true}");
    try (Holdfast store = Holdfast.connect(server.service(storage), server.token())) {
      store.write(Sample::fill);
    }
    server.json("POST", path + "/commit", "{'roots': {'kept': null}}");
    server.json("POST", path + "/commit", create);
  }
}
