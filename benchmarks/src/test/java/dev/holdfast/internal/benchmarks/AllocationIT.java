package dev.holdfast.internal.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.benchmarks.contender.Contender;
import dev.holdfast.internal.benchmarks.fork.Fork;
import dev.holdfast.internal.benchmarks.fork.Job;
import dev.holdfast.internal.benchmarks.fork.JobResult;
import dev.holdfast.internal.benchmarks.report.Metric;
import dev.holdfast.internal.benchmarks.report.Series;
import dev.holdfast.internal.benchmarks.trial.Experiment;
import dev.holdfast.internal.benchmarks.trial.Measurement;
import dev.holdfast.internal.benchmarks.work.Shape;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Guards the bytes that an insert and a traversal allocate. The JVM runs without its optimizing
 * compiler, whose savings depend on timing, so these bounds lie above the published figures.
 */
class AllocationIT {
  private static final int OBJECTS = 200_000;

  @TempDir static Path scratch;
  private static Fork jvm;

  @BeforeAll
  static void startAndLoadTheClasses() throws IOException {
    jvm = new Fork(List.of("-Xms2g", "-Xmx2g", "-Xmn1g", "-XX:TieredStopAtLevel=1"), scratch);
    measure(Shape.CHAIN, 2_000);
  }

  @AfterAll
  static void stop() {
    jvm.close();
  }

  @ParameterizedTest
  @CsvSource({
    "CHAIN, 575, 530",
    "TREE, 575, 630",
    "RECURSIVE, 575, 630",
    "RANDOM, 650, 1150",
    "BYTES, 750, 600",
    "LISTS, 730, 730"
  })
  void staysWithinItsBytesForEachObject(Shape shape, double insert, double traversal)
      throws IOException {
    Map<Metric, Double> figures = measure(shape, OBJECTS);

    assertThat(figures.get(Metric.INSERT_BYTES)).as("%s", figures).isBetween(100.0, insert);
    assertThat(figures.get(Metric.TRAVERSAL_BYTES)).as("%s", figures).isBetween(100.0, traversal);
  }

  private static Map<Metric, Double> measure(Shape shape, int objects) throws IOException {
    Measurement cell = new Measurement(Experiment.GRAPHS, Contender.HOLDFAST, shape, objects, 1);
    JobResult answer = jvm.run(new Job(cell, scratch.toString(), "", 0, 0, 0, null, null));
    assertThat(answer.kind()).as("%s", jvm.printed()).isEqualTo(JobResult.Kind.MEASURED);
    return answer.figures().stream().collect(Collectors.toMap(Series::metric, Series::median));
  }
}
