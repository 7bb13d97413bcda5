package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.fixture.Account;
import dev.holdfast.internal.fixture.Outcome;
import dev.holdfast.internal.fixture.ServerProcess;
import dev.holdfast.internal.protocol.http.Request;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** One data directory through a kill, a restart and a clean stop. */
class RestartIT {
  @TempDir Path home;

  @Test
  void keepsAcknowledgedWorkAndLeavesNoLitter() throws Exception {
    Path data = home.resolve("data");
    Files.writeString(home.resolve("note.json"), "{\"text\":\"kept\"}");
    try (Account account = new Account(home)) {
      ServerProcess first = account.serve(data, "--demo");
      assertThat(account.run("import", "demo", "note.json", "--root", "note").exitCode()).isZero();
      String before = first.api().callForJson(Request.of("GET", "/services/demo/roots"));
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

      Outcome stopped = second.process().terminate();
      assertThat(stopped.exitCode()).isZero();
      assertThat(stopped.messages()).containsExactly("Stopping", "Stopped");
      assertThat(stopped.out()).hasLineCount(6).doesNotContain(second.token());
      assertThat(data.resolve(".glassfish")).doesNotExist();
      assertThat(home.resolve(".local/state/holdfast/servers")).isEmptyDirectory();
      assertThat(account.temporaryDirectory()).isEmptyDirectory();
    }
  }
}
