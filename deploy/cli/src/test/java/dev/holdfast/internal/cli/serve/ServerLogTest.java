package dev.holdfast.internal.cli.serve;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.cli.console.Terminal;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServerLogTest {
  @TempDir Path directory;
  private final ByteArrayOutputStream err = new ByteArrayOutputStream();
  private ServerLog log;

  @BeforeEach
  void open() throws IOException {
    directory = Files.createDirectory(directory.resolve("100%g"));
    log =
        new ServerLog(
            directory,
            new Terminal(
                InputStream.nullInputStream(),
                OutputStream.nullOutputStream(),
                err,
                Terminal.Kind.PLAIN));
  }

  private void publish(String logger, Level level, String message) {
    LogRecord entry = new LogRecord(level, message);
    entry.setLoggerName(logger);
    log.publish(entry);
  }

  @Test
  void onlyHoldfastsOwnWarningsReachTheTerminal() throws IOException {
    publish("org.glassfish.web", Level.SEVERE, "theirs");
    publish("dev.holdfast.internal.server", Level.INFO, "routine");
    publish("dev.holdfast.internal.server", Level.WARNING, "disk\nfull");
    log.close();
    assertThat(err.toString(StandardCharsets.UTF_8).lines())
        .containsExactly("holdfast: warning: disk\\u000afull");
    assertThat(Files.readString(ServerLog.current(directory)))
        .contains("theirs", "routine", "disk")
        .hasLineCount(3);
  }

  @Test
  void keepsABoundedAmount() {
    String mebibyte = "x".repeat(1 << 20);
    for (int i = 0; i < 45; i++) {
      publish("org.glassfish.web", Level.INFO, mebibyte);
    }
    log.close();
    assertThat(directory.toFile().listFiles()).hasSize(4).allMatch(file -> file.length() < 9 << 20);
  }
}
