package dev.holdfast.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.cli.console.Terminal;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Runs commands in this JVM, with a state directory and a scripted server of their own. */
abstract class CommandTest {
  record Outcome(int exitCode, String out, String err) {}

  @TempDir Path directory;
  final Map<String, String> variables = new HashMap<>();
  ScriptedServer server;

  @BeforeEach
  void start() throws IOException {
    variables.put("XDG_STATE_HOME", directory.resolve("state").toString());
    server = new ScriptedServer();
  }

  @AfterEach
  void stop() {
    server.close();
  }

  Outcome run(String... arguments) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    Terminal terminal = new Terminal(InputStream.nullInputStream(), out, err, Terminal.Kind.PLAIN);
    int exitCode = HoldfastCommand.run(new Shell(terminal, variables), arguments);
    // Progress depends on how busy the machine is.
    String notes =
        err.toString(StandardCharsets.UTF_8).replaceAll("(?m)^[A-Z].* \\([0-9.]+ s\\)\\R", "");
    return new Outcome(exitCode, out.toString(StandardCharsets.UTF_8), notes);
  }

  static void assertOneLine(Outcome outcome, int exitCode, String text) {
    assertThat(outcome.err()).startsWith("holdfast: ").contains(text).hasLineCount(1);
    assertThat(outcome.out()).isEmpty();
    assertThat(outcome.exitCode()).isEqualTo(exitCode);
  }
}
