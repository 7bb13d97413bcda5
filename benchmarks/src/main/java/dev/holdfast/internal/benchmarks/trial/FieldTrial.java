package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.internal.benchmarks.report.Metric;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;

/** Runs {@link FieldReads} with JMH. */
final class FieldTrial implements Trial {
  private static final int ITERATIONS = 4;

  private boolean warmsUp;

  /** Leaves the warm-up to JMH, which forks JVMs with this JVM's flags. */
  @Override
  public void warmUp(Bench bench, Duration duration) {
    warmsUp = true;
  }

  @Override
  public void run(Bench bench) {
    TimeValue iteration = TimeValue.milliseconds(bench.phase().toMillis() / ITERATIONS);
    Runner runner =
        new Runner(
            new OptionsBuilder()
                .include(FieldReads.class.getName())
                .param("directory", bench.newDirectory().toString())
                .mode(Mode.AverageTime)
                .timeUnit(TimeUnit.NANOSECONDS)
                .forks(warmsUp ? 1 : 0)
                .warmupIterations(warmsUp ? ITERATIONS : 0)
                .warmupTime(iteration)
                .measurementIterations(ITERATIONS)
                .measurementTime(iteration)
                .shouldFailOnError(true)
                .build());
    try {
      for (RunResult result : runner.run()) {
        String method = result.getPrimaryResult().getLabel();
        double nanos = result.getPrimaryResult().getScore();
        bench.note(Metric.FIELD_READ, "a long", method, FieldReads.OBJECTS, nanos);
      }
    } catch (RunnerException e) {
      throw new IllegalStateException("JMH failed", e);
    }
  }
}
