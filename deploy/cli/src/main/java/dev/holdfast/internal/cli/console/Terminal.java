package dev.holdfast.internal.cli.console;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;

/**
 * A command's standard streams. Every line goes through {@link Text#printable}, so that no caller
 * can forget to escape it. Thread-safe.
 */
public final class Terminal {
  /** Whether standard error is watched by a person or kept in a log. */
  public enum Kind {
    INTERACTIVE,
    PLAIN
  }

  private static final int STATUS_WIDTH = 79;

  private final InputStream in;
  private final OutputStream out;
  private final PrintStream err;
  private final Kind kind;
  private int statusLength;

  public Terminal(InputStream in, OutputStream out, OutputStream err, Kind kind) {
    this.in = in;
    this.out = out;
    this.err = new PrintStream(err, true, StandardCharsets.UTF_8);
    this.kind = kind;
  }

  public Kind kind() {
    return kind;
  }

  public InputStream in() {
    return in;
  }

  /** Standard output for data. Unlike {@code System.out}, it reports a full disk. */
  public OutputStream out() {
    return out;
  }

  /** Standard error for our own text of several lines, such as usage. */
  public OutputStream err() {
    return err;
  }

  /** Writes a line of the result to standard output. */
  public synchronized void result(String line) {
    clearStatus();
    try {
      out.write((Text.printable(line) + System.lineSeparator()).getBytes(StandardCharsets.UTF_8));
      out.flush();
    } catch (IOException e) {
      throw new CommandFailure("cannot write to standard output", e);
    }
  }

  /** Writes a line to standard error. */
  public synchronized void note(String line) {
    clearStatus();
    err.println(Text.printable(line));
  }

  /** Shows a line of progress. On an interactive terminal, the next line replaces it. */
  synchronized void status(String line) {
    if (kind == Kind.PLAIN) {
      note(line);
      return;
    }
    // A line that wraps could not be overwritten.
    String safe = Text.printable(line);
    String shown = safe.substring(0, Math.min(safe.length(), STATUS_WIDTH));
    err.print('\r' + shown + " ".repeat(Math.max(0, statusLength - shown.length())));
    statusLength = shown.length();
  }

  synchronized void clearStatus() {
    if (statusLength > 0) {
      err.print('\r' + " ".repeat(statusLength) + '\r');
      statusLength = 0;
    }
  }
}
