package dev.holdfast.internal.benchmarks.fork;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.holdfast.internal.benchmarks.trial.Bench;
import dev.holdfast.internal.benchmarks.trial.Measurement;
import dev.holdfast.internal.benchmarks.trial.Stopwatch;
import dev.holdfast.internal.benchmarks.trial.Trial;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** The measuring JVM. It reads a job from each line of its input, and prints an answer to each. */
public final class Worker {
  /** The prefix of an answer's line, which sets it apart from the output of libraries. */
  static final String MARK = "answer: ";

  private static final int LEAST_WARM_UP_OBJECTS = 2_000;

  private final ObjectMapper json = new ObjectMapper();
  private final ScheduledExecutorService watchdog = Executors.newSingleThreadScheduledExecutor();
  private double timedSeconds;

  private Worker() {}

  public static void main(String[] arguments) throws IOException {
    // A run that is killed must leave no process behind that loads the machine.
    ProcessHandle.current().parent().ifPresent(Worker::haltAfter);
    Worker worker = new Worker();
    BufferedReader jobs =
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line = jobs.readLine(); line != null; line = jobs.readLine()) {
      worker.print(worker.answer(worker.json.readValue(line, Job.class)));
    }
    System.exit(0);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Nothing follows a halt.
  private static void haltAfter(ProcessHandle parent) {
    parent.onExit().thenRun(() -> Runtime.getRuntime().halt(1));
  }

  private JobResult answer(Job job) {
    try {
      Trial trial = job.cell().experiment().trial();
      warmUp(trial, job);
      timedSeconds = 0;
      Duration phase = Duration.ofMillis(job.phaseMillis());
      Bench bench = new Bench(job.cell(), job.address(), phase, stopwatch(job), job.server());
      trial.run(bench);
      return new JobResult(JobResult.Kind.MEASURED, "", bench.figures(), timedSeconds);
    } catch (RuntimeException | Error e) {
      e.printStackTrace(System.err);
      for (Throwable cause = e; cause != null; cause = cause.getCause()) {
        if (cause instanceof StackOverflowError || cause instanceof OutOfMemoryError) {
          return JobResult.tooLarge(
              "ran out of " + (cause instanceof StackOverflowError ? "stack" : "memory"));
        }
      }
      return JobResult.failed(e.toString());
    }
  }

  private static void warmUp(Trial trial, Job job) {
    Measurement small =
        job.cell().withObjects(Math.max(job.cell().objects() / 20, LEAST_WARM_UP_OBJECTS));
    Duration phase = Duration.ofMillis(job.phaseMillis() / 2);
    if (job.warmUpMillis() > 0) {
      trial.warmUp(
          new Bench(small, job.address(), phase, Stopwatch.plain(), job.server()),
          Duration.ofMillis(job.warmUpMillis()));
    }
  }

  private Stopwatch stopwatch(Job job) {
    Stopwatch limited = (part, work) -> timeWithin(job.limitSeconds(), part, work);
    String profiles = job.profiles();
    Stopwatch inner =
        profiles == null
            ? limited
            : new Profiler(Path.of(profiles), job.cell().name(), job.server(), limited);
    return (part, work) -> {
      if (job.warmUpMillis() > 0) {
        // No part should pay for the garbage of earlier work.
        System.gc();
      }
      double seconds = inner.time(part, work);
      timedSeconds += seconds;
      return seconds;
    };
  }

  private double timeWithin(double limitSeconds, String part, Runnable work) {
    if (limitSeconds == 0) {
      return Stopwatch.plain().time(part, work);
    }
    String limit = BigDecimal.valueOf(limitSeconds).stripTrailingZeros().toPlainString();
    JobResult late = JobResult.tooLarge("took more than " + limit + " s for its " + part);
    Future<?> alarm =
        watchdog.schedule(() -> print(late), (long) (limitSeconds * 1e9), TimeUnit.NANOSECONDS);
    double seconds = Stopwatch.plain().time(part, work);
    alarm.cancel(false);
    return seconds;
  }

  private void print(JobResult answer) {
    try {
      System.out.println("\n" + MARK + json.writeValueAsString(answer));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
