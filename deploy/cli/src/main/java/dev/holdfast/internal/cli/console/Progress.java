package dev.holdfast.internal.cli.console;

import dev.holdfast.internal.jdk.DaemonThreads;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Reports on long work from a thread of its own until it is closed. Short work shows nothing. */
public final class Progress implements AutoCloseable {
  private final Terminal terminal;
  private final Supplier<String> description;
  private final long startNanos = System.nanoTime();
  private final CountDownLatch closed = new CountDownLatch(1);

  Progress(Terminal terminal, Supplier<String> description) {
    this.terminal = terminal;
    this.description = description;
  }

  /** Starts reporting. The supplier is called for each report; it may be slow, and may fail. */
  public static Progress start(Terminal terminal, Supplier<String> description) {
    Progress progress = new Progress(terminal, description);
    new DaemonThreads("holdfast-progress").newThread(progress::reportUntilClosed).start();
    return progress;
  }

  @Override
  public synchronized void close() {
    closed.countDown();
    terminal.clearStatus();
  }

  void report() {
    String line;
    try {
      line = description.get();
    } catch (RuntimeException e) {
      // If anything is wrong, the work itself will report it.
      line = "Waiting for the server";
    }
    synchronized (this) {
      if (closed.getCount() > 0) {
        Duration elapsed = Duration.ofNanos(System.nanoTime() - startNanos);
        terminal.status(line + " (" + Text.duration(elapsed) + ")");
      }
    }
  }

  private void reportUntilClosed() {
    boolean interactive = terminal.kind() == Terminal.Kind.INTERACTIVE;
    long pauseMillis = interactive ? 250 : 1_000;
    try {
      while (!closed.await(pauseMillis, TimeUnit.MILLISECONDS)) {
        report();
        // A log gets ever fewer lines, down to two a minute.
        pauseMillis = interactive ? pauseMillis : Math.min(2 * pauseMillis, 30_000);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
