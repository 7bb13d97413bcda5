package dev.holdfast.internal.cli.serve;

import dev.holdfast.internal.cli.console.CommandFailure;
import dev.holdfast.internal.cli.console.Terminal;
import dev.holdfast.internal.cli.console.Text;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.logging.FileHandler;
import java.util.logging.Formatter;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogManager;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/**
 * Sends everything that the JVM logs or prints to files of bounded size, and Holdfast's own
 * warnings to the terminal as well. Thread-safe.
 */
final class ServerLog extends Handler {
  private static final int FILE_BYTES = 8 << 20;
  private static final int FILES = 4;

  /** GlassFish logs this as severe, because the listener opens only after the deployment. */
  private static final String LISTENER_STILL_SHUT = "Error adding HttpProbes.";

  private final Handler files;
  private final Terminal terminal;
  private final AtomicReference<String> startFailure = new AtomicReference<>();

  ServerLog(Path directory, Terminal terminal) throws IOException {
    this.terminal = terminal;
    files =
        new FileHandler(
            directory.toString().replace("%", "%%") + "/server-%g.log", FILE_BYTES, FILES, true);
    files.setEncoding("UTF-8");
    files.setFormatter(new Lines());
  }

  /** Returns the log file that is being written. */
  static Path current(Path directory) {
    return directory.resolve("server-0.log");
  }

  /** Takes over the JVM's logging and standard streams, for good. */
  void install() {
    Logger root = LogManager.getLogManager().getLogger("");
    for (Handler handler : root.getHandlers()) {
      root.removeHandler(handler);
    }
    root.addHandler(this);
    PrintStream printed = new PrintStream(new Printed(), true, StandardCharsets.UTF_8);
    System.setOut(printed);
    System.setErr(printed);
  }

  /** Why the start failed. GlassFish logs the cause, but does not always pass it on. */
  Optional<String> startFailure() {
    return Optional.ofNullable(startFailure.get());
  }

  @Override
  public void publish(LogRecord entry) {
    if (String.valueOf(files.getFormatter().formatMessage(entry)).startsWith(LISTENER_STILL_SHUT)) {
      return;
    }
    files.publish(entry);
    GlassFishHandle.explain(entry.getThrown())
        .ifPresent(line -> startFailure.compareAndSet(null, line));
    String logger = Objects.requireNonNullElse(entry.getLoggerName(), "");
    if (logger.startsWith("dev.holdfast.")
        && entry.getLevel().intValue() >= Level.WARNING.intValue()) {
      Throwable thrown = entry.getThrown();
      String cause = thrown == null ? "" : ": " + CommandFailure.reason(thrown);
      terminal.note("holdfast: warning: " + files.getFormatter().formatMessage(entry) + cause);
    }
  }

  @Override
  public void flush() {
    files.flush();
  }

  @Override
  public void close() {
    files.close();
  }

  private static final class Lines extends Formatter {
    @Override
    public String format(LogRecord entry) {
      StringWriter text = new StringWriter();
      PrintWriter out = new PrintWriter(text);
      String message = Text.printable(String.valueOf(formatMessage(entry)));
      out.println(
          entry.getInstant()
              + " "
              + entry.getLevel()
              + " "
              + entry.getLoggerName()
              + ": "
              + message);
      if (entry.getThrown() != null) {
        StringWriter trace = new StringWriter();
        entry.getThrown().printStackTrace(new PrintWriter(trace));
        // Indented, so that text in an exception's message cannot pass for an entry.
        trace
            .toString()
            .lines()
            .forEach(line -> out.println("  " + Text.printable(line.replace("\t", "  "))));
      }
      return text.toString();
    }
  }

  /** Turns printed text into log entries. A print stream flushes it after each write. */
  private final class Printed extends ByteArrayOutputStream {
    @Override
    public void flush() {
      String text;
      synchronized (this) {
        text = toString(StandardCharsets.UTF_8).strip();
        reset();
      }
      if (!text.isEmpty()) {
        LogRecord entry = new LogRecord(Level.INFO, text);
        entry.setLoggerName("console");
        files.publish(entry);
      }
    }
  }
}
