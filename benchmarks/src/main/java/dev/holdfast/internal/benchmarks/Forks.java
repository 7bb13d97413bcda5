package dev.holdfast.internal.benchmarks;

import dev.holdfast.internal.benchmarks.contender.Contender;
import dev.holdfast.internal.benchmarks.fork.BenchmarkServer;
import dev.holdfast.internal.benchmarks.fork.ColdStarts;
import dev.holdfast.internal.benchmarks.fork.Fork;
import dev.holdfast.internal.benchmarks.fork.Job;
import dev.holdfast.internal.benchmarks.fork.JobResult;
import dev.holdfast.internal.benchmarks.trial.Experiment;
import dev.holdfast.internal.benchmarks.trial.Measurement;
import dev.holdfast.internal.benchmarks.trial.RunningServer;
import dev.holdfast.internal.jdk.FileTrees;
import dev.holdfast.internal.testdatabase.TestPostgres;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Takes each measurement in a JVM of its own. Only {@link #close} is thread-safe. */
final class Forks implements Measurer, AutoCloseable {
  /** How long a measurement warms up and runs. */
  enum Mode {
    FULL(2_000, 2_000),
    /** Only checks results, so a contender keeps its JVM, and the server is started once. */
    QUICK(0, 40);

    private final long warmUpMillis;
    private final long phaseMillis;

    Mode(long warmUpMillis, long phaseMillis) {
      this.warmUpMillis = warmUpMillis;
      this.phaseMillis = phaseMillis;
    }
  }

  private final Mode mode;
  private final List<String> flags;
  private final Path directory;
  private final @Nullable String profiles;
  private final BenchmarkServer server;
  private final ColdStarts coldStarts;
  private final PrintWriter progress;
  private final Map<Contender, Fork> running = new ConcurrentHashMap<>();

  /** Closing removes the directory. */
  Forks(
      Mode mode,
      List<String> flags,
      Path directory,
      @Nullable Path profiles,
      Path launcher,
      PrintWriter progress) {
    this.mode = mode;
    this.flags = flags;
    this.directory = directory;
    this.profiles = profiles == null ? null : profiles.toAbsolutePath().toString();
    this.server = new BenchmarkServer(launcher, flags, directory);
    this.coldStarts = new ColdStarts(flags, directory);
    this.progress = progress;
  }

  @Override
  public JobResult measure(Measurement measurement, double limitSeconds)
      throws IOException, InterruptedException {
    Path stores = Files.createTempDirectory(directory, "cell");
    String schema =
        measurement.contender().needsPostgres() ? TestPostgres.shared().newSchema() : null;
    JobResult result =
        measurement.experiment() == Experiment.COLD
            ? coldStarts.measure(measurement, stores, limitSeconds)
            : measureWarm(measurement, stores, schema, limitSeconds);
    FileTrees.delete(stores);
    if (schema != null) {
      // Otherwise the next measurement would pay for this checkpoint.
      TestPostgres.shared().administer("drop schema " + schema + " cascade", "checkpoint");
    }
    return result;
  }

  private JobResult measureWarm(
      Measurement measurement, Path stores, @Nullable String schema, double limitSeconds)
      throws IOException, InterruptedException {
    Contender contender = measurement.contender();
    RunningServer runningServer = contender == Contender.HOLDFAST_REST ? server.start() : null;
    List<String> heapFlags = measurement.experiment().heapFlags();
    boolean smallHeap = !heapFlags.isEmpty();
    if (smallHeap) {
      stop(contender);
    }
    Fork fork = running.get(contender);
    if (fork == null) {
      // The last flag for the heap's size is the one that counts.
      fork = new Fork(Stream.concat(flags.stream(), heapFlags.stream()).toList(), directory);
      running.put(contender, fork);
    }
    JobResult result =
        fork.run(
            new Job(
                measurement,
                stores.toString(),
                schema == null ? "" : TestPostgres.shared().url(schema),
                mode.warmUpMillis,
                mode.phaseMillis,
                limitSeconds,
                profiles,
                runningServer));
    if (result.kind() == JobResult.Kind.FAILED) {
      progress.println(fork.printed());
    }
    if (mode == Mode.FULL || smallHeap || result.kind() != JobResult.Kind.MEASURED) {
      stop(contender);
    }
    return result;
  }

  private void stop(Contender contender) {
    Fork fork = running.remove(contender);
    if (fork != null) {
      fork.close();
    }
  }

  @Override
  public void stopServer() {
    if (mode == Mode.FULL) {
      server.stop();
    }
  }

  @Override
  public synchronized void close() {
    running.values().forEach(Fork::close);
    coldStarts.close();
    server.stop();
    try {
      if (Files.exists(directory)) {
        FileTrees.delete(directory);
      }
    } catch (IOException e) {
      progress.println("cannot remove " + directory + ": " + e);
    }
  }
}
