package dev.holdfast.internal.benchmarks.fork;

import dev.holdfast.internal.benchmarks.trial.RunningServer;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A real {@code holdfast serve} on loopback, whose data outlasts a stop. Thread-safe. */
public final class BenchmarkServer {
  private static final String READY = "Holdfast is ready at ";

  private final List<String> launcher;
  private final List<String> flags;
  private final Path directory;
  private final String token = UUID.randomUUID().toString();
  private volatile @Nullable Process process;
  private @Nullable RunningServer server;

  /** The launcher is the {@code holdfast} script, or the jar of a distribution. */
  public BenchmarkServer(Path launcher, List<String> flags, Path directory) {
    List<String> command = new ArrayList<>();
    if (launcher.toString().endsWith(".jar")) {
      command.add(Fork.tool("java"));
      command.addAll(flags);
      command.addAll(List.of("-Djava.io.tmpdir=" + directory, "-jar"));
    }
    command.add(launcher.toString());
    this.launcher = List.copyOf(command);
    this.flags = flags;
    this.directory = directory;
  }

  /** Starts the server, unless it is running. */
  public synchronized RunningServer start() throws IOException, InterruptedException {
    if (server != null) {
      return server;
    }
    Path log = directory.resolve("server.log");
    List<String> command = new ArrayList<>(launcher);
    command.addAll(List.of("serve", "--host", "127.0.0.1", "--port", "0"));
    command.addAll(List.of("--data", directory.resolve("server").toString()));
    ProcessBuilder builder =
        new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile());
    Map<String, String> environment = builder.environment();
    environment.keySet().removeIf(name -> name.startsWith("HOLDFAST_"));
    environment.put("HOLDFAST_ADMIN_TOKEN", token);
    environment.put("JAVA_OPTS", String.join(" ", flags));
    // Otherwise the user's own commands would find this server.
    environment.put("XDG_STATE_HOME", directory.toString());
    Process started = builder.start();
    process = started;
    server = new RunningServer(awaitAddress(started, log), token, started.pid());
    return server;
  }

  /** Stops the server cleanly, if it is running. */
  public void stop() {
    Process running = process;
    if (running != null) {
      running.destroy();
      running.onExit().completeOnTimeout(running, 1, TimeUnit.MINUTES).join();
      running.destroyForcibly().onExit().join();
    }
    synchronized (this) {
      process = null;
      server = null;
    }
  }

  private static URI awaitAddress(Process started, Path log)
      throws IOException, InterruptedException {
    // The script may have to build the server first.
    long deadline = System.nanoTime() + TimeUnit.MINUTES.toNanos(20);
    while (true) {
      boolean ended = started.waitFor(100, TimeUnit.MILLISECONDS);
      String printed = new String(Files.readAllBytes(log), StandardCharsets.UTF_8);
      int start = printed.indexOf(READY);
      int end = start < 0 ? -1 : printed.indexOf('\n', start);
      if (end >= 0) {
        return URI.create(printed.substring(start + READY.length(), end).strip());
      }
      if (ended || System.nanoTime() - deadline > 0) {
        throw new IOException("the server did not start; it printed:\n" + printed);
      }
    }
  }
}
