package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdfast.internal.cli.local.LocalServer;
import dev.holdfast.internal.cli.local.LocalServers;
import dev.holdfast.internal.fixture.Child;
import dev.holdfast.internal.fixture.Outcome;
import dev.holdfast.internal.fixture.ServerProcess;
import dev.holdfast.internal.fixture.UserAccount;
import dev.holdfast.internal.protocol.http.HttpTransport;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.http.Timeouts;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.store.error.StoreException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** One data directory through a kill, a restart and a clean stop. */
class RestartIT {
  @TempDir Path home;

  @Test
  @Timeout(300)
  void keepsAcknowledgedWorkAndLeavesNoLitter() throws Exception {
    Path data = home.resolve("data");
    Files.writeString(home.resolve("note.json"), "{\"text\":\"kept\"}");
    try (UserAccount account = new UserAccount(home)) {
      ServerProcess first = serveDemoUntilHealthy(account, data);
      assertThat(
              first.api().call(Request.of("GET", "/services/demo"), Messages.SERVICE).info().seq())
          .as("healthy only once the demo is there")
          .isEqualTo(1);
      String campus = account.run("export", "demo").out();
      assertThat(account.run("import", "demo", "note.json", "--root", "note").exitCode()).isZero();
      String before = first.api().callForJson(Request.of("GET", "/services/demo/roots"));
      JsonNode commits = first.json("GET", "/services/demo/commits", "");
      Path leftover = Files.createFile(data.resolve(".glassfish/leftover"));

      first.process().close();
      assertThat(account.run("services").err()).contains("no server running");

      // The same port at once, and now with a token that is in no file.
      account.export("HOLDFAST_ADMIN_TOKEN", "chosen-by-the-operator");
      ServerProcess second =
          account.serve(data, "--demo", "--port", Integer.toString(first.url().getPort()));
      assertThat(leftover).doesNotExist();
      assertThat(second.api().callForJson(Request.of("GET", "/services/demo/roots")))
          .as("the demo is not loaded again")
          .isEqualTo(before);
      assertThat(account.run("verify", "demo").exitCode()).isZero();
      assertThat(account.run("export", "demo").out()).contains("kept");
      assertThat(second.json("GET", "/services/demo/commits", "")).isEqualTo(commits);
      assertThat(
              account
                  .run("export", "demo", "--as-of", commits.at("/commits/1/time").asText())
                  .out())
          .contains("Campus")
          .isEqualTo(campus);

      Outcome stopped = second.process().terminate();
      assertThat(stopped.exitCode()).isZero();
      assertThat(stopped.messages()).containsExactly("Stopping", "Stopped");
      assertThat(stopped.out()).hasLineCount(7).doesNotContain(second.token());
      assertThat(Files.readString(data.resolve("logs/server-0.log")))
          .as("the application was shut down, without a fault")
          .contains("Disabling Weld")
          .doesNotContain("SEVERE");
      assertThat(data.resolve(".glassfish")).doesNotExist();
      assertThat(home.resolve(".local/state/holdfast/servers")).isEmptyDirectory();
      assertThat(account.temporaryDirectory()).isEmptyDirectory();
    }
  }

  /** Waits as a supervisor would: for the health route, not for the greeting. */
  private ServerProcess serveDemoUntilHealthy(UserAccount account, Path data) throws Exception {
    Child child = account.start("serve", "--data", data.toString(), "--port", "0", "--demo");
    LocalServers notes = LocalServers.of(Map.of("HOME", home.toString()));
    while (ProcessHandle.of(child.pid()).isPresent()) {
      for (LocalServer server : notes.running()) {
        if (isHealthy(server.url())) {
          return new ServerProcess(child, server.url(), data, server.token());
        }
      }
      Thread.sleep(20);
    }
    throw new AssertionError("the server ended: " + child.await());
  }

  private static boolean isHealthy(URI url) {
    try {
      return new HttpTransport(url, null, Timeouts.DEFAULT)
              .call(Request.of("GET", "/api/v1/health"))
          == 200;
    } catch (StoreException notYet) {
      return false;
    }
  }
}
