package dev.holdfast.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.cli.local.LocalServer;
import dev.holdfast.internal.cli.local.LocalServers;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LocalServerTest extends CommandTest {
  private LocalServers servers;

  @BeforeEach
  void script() {
    servers = LocalServers.of(variables);
    server.answer("GET /services", 200, "{\"services\":[]}");
  }

  private LocalServers.Note announce(URI url) throws IOException {
    Files.writeString(directory.resolve("admin-token"), "local\n");
    return servers.announce(
        new LocalServer(url, directory, ProcessHandle.current().pid(), null, null));
  }

  private LocalServers.Note running(URI url) throws IOException {
    LocalServers.Note note = announce(url);
    note.ready();
    return note;
  }

  @Test
  void findsTheOnlyServerAndItsToken() throws IOException {
    try (LocalServers.Note ignored = running(server.url())) {
      assertThat(run("services").exitCode()).isZero();
      assertThat(run("services", "--url", server.url() + "/api/v1/").exitCode()).isZero();
      assertThat(run("services", "--url", "http://localhost:" + server.url().getPort()).exitCode())
          .isZero();
    }
    assertThat(server.authorizations)
        .containsExactly("Bearer local", "Bearer local", "Bearer local");
    assertOneLine(run("services"), 1, "no server running");
  }

  @Test
  void neverSendsTheLocalTokenToAnotherUrl() throws IOException {
    try (ScriptedServer local = new ScriptedServer();
        LocalServers.Note ignored = running(local.url())) {
      run("services", "--url", server.url().toString());
    }
    assertThat(server.authorizations).containsExactly("null");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "http://127.0.0.2:7",
        "https://127.0.0.1:7",
        "http://127.0.0.1:70",
        "http://127.0.0.1",
        "http://127.0.0.1:7/proxy",
        "http://127.0.0.1.example:7"
      })
  void aUrlThatDiffersInAnyPartIsAnotherServer(String url) {
    LocalServer local = new LocalServer(URI.create("http://127.0.0.1:7"), directory, 1, null, null);
    assertThat(local.isAt(URI.create(url))).isFalse();
  }

  @Test
  void optionsBeatVariablesWhichBeatTheNote() throws IOException {
    try (LocalServers.Note ignored = running(server.url())) {
      variables.put("HOLDFAST_TOKEN", "variable");
      run("services");
      run("services", "--token", "@option");
    }
    assertThat(server.authorizations).containsExactly("Bearer variable", "Bearer @option");
  }

  @Test
  void doesNotGuessBetweenSeveralServers() throws IOException {
    try (ScriptedServer other = new ScriptedServer();
        LocalServers.Note first = running(server.url());
        LocalServers.Note second = running(other.url())) {
      Outcome outcome = run("services");
      assertOneLine(outcome, 1, "several servers");
      assertThat(outcome.err()).contains(server.url().toString(), other.url().toString());

      variables.put("HOLDFAST_URL", server.url().toString());
      assertThat(run("services").exitCode()).isZero();
      assertThat(other.requests).isEmpty();
    }
    assertThat(server.authorizations).containsExactly("Bearer local");
  }

  @Test
  void removesAStaleNoteThoughItsProcessIdAndPortAreInUseAgain() throws IOException {
    Path stale = directory.resolve("state/holdfast/servers/1.server");
    try (LocalServers.Note ignored = running(server.url());
        Stream<Path> notes = Files.list(stale.getParent())) {
      Files.copy(notes.toList().get(0), stale);
    }
    assertOneLine(run("services"), 1, "no server running");
    assertThat(server.requests).isEmpty();
    assertThat(stale).doesNotExist();
  }

  @Test
  @Timeout(60)
  void waitsForAServerThatIsStarting() throws Exception {
    try (LocalServers.Note note = announce(server.url())) {
      CompletableFuture<Outcome> outcome = new CompletableFuture<>();
      Thread command = new Thread(() -> outcome.complete(run("services")));
      command.start();
      while (command.isAlive() && command.getState() != Thread.State.TIMED_WAITING) {
        Thread.yield();
      }
      assertThat(server.requests).isEmpty();
      note.ready();
      assertThat(outcome.get().exitCode()).isZero();
    }
  }
}
