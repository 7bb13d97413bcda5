package dev.holdfast.internal.benchmarks.fork;

import dev.holdfast.internal.benchmarks.report.Metric;
import dev.holdfast.internal.benchmarks.report.Series;
import dev.holdfast.internal.benchmarks.trial.Measurement;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Takes a measurement with a fresh JVM for each step. Thread-safe. */
public final class ColdStarts implements AutoCloseable {
  private final List<String> flags;
  private final Path scratch;
  private volatile @Nullable Process running;

  /** The JVMs get the given flags, except {@link Fork#WARM_ONLY}. */
  public ColdStarts(List<String> flags, Path scratch) {
    this.flags = flags.stream().filter(flag -> !flag.equals(Fork.WARM_ONLY)).toList();
    this.scratch = scratch;
  }

  /** Gives up on a step after {@code limitSeconds}; 0 means no limit. */
  public JobResult measure(Measurement measurement, Path directory, double limitSeconds)
      throws IOException, InterruptedException {
    List<Series> figures = new ArrayList<>();
    double total = 0;
    for (ColdStep.Step step : ColdStep.Step.values()) {
      JobResult result = run(step, measurement, directory, limitSeconds);
      if (result.kind() != JobResult.Kind.MEASURED) {
        return result;
      }
      total += result.seconds();
      figures.add(
          new Series(
              step == ColdStep.Step.INSERT ? Metric.COLD_INSERT : Metric.COLD_TRAVERSAL,
              measurement.shape().toString(),
              measurement.contender().toString(),
              measurement.objects(),
              List.of(measurement.objects() / result.seconds())));
    }
    return new JobResult(JobResult.Kind.MEASURED, "", figures, total);
  }

  @Override
  public void close() {
    Process process = running;
    if (process != null) {
      process.destroyForcibly().onExit().join();
    }
  }

  private JobResult run(
      ColdStep.Step step, Measurement measurement, Path directory, double limitSeconds)
      throws IOException, InterruptedException {
    Path log = scratch.resolve("cold.log");
    ProcessBuilder builder = Fork.jvm(flags, scratch, ColdStep.class).redirectOutput(log.toFile());
    Stream.of(
            step.name(),
            measurement.contender().name(),
            measurement.shape().name(),
            measurement.objects(),
            directory)
        .forEach(argument -> builder.command().add(argument.toString()));
    Process process = builder.start();
    running = process;
    long millis = limitSeconds == 0 ? Fork.PATIENCE.toMillis() : (long) (limitSeconds * 1e3);
    boolean ended = process.waitFor(millis, TimeUnit.MILLISECONDS);
    close();
    if (!ended) {
      return JobResult.tooLarge("took more than " + millis / 1_000 + " s");
    }
    String printed = Files.readString(log);
    int mark = printed.lastIndexOf(Worker.MARK);
    if (process.exitValue() == 0 && mark >= 0) {
      String seconds =
          printed.substring(mark + Worker.MARK.length()).lines().findFirst().orElse("");
      return new JobResult(JobResult.Kind.MEASURED, "", List.of(), Double.parseDouble(seconds));
    }
    if (printed.contains(StackOverflowError.class.getName())) {
      return JobResult.tooLarge("ran out of stack");
    }
    return process.exitValue() == Fork.OUT_OF_MEMORY_EXIT
        ? JobResult.tooLarge("ran out of heap")
        : JobResult.failed("its JVM ended with status " + process.exitValue() + ": " + printed);
  }
}
