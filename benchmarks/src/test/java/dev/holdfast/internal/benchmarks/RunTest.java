package dev.holdfast.internal.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.benchmarks.contender.Contender;
import dev.holdfast.internal.benchmarks.fork.JobResult;
import dev.holdfast.internal.benchmarks.report.Machine;
import dev.holdfast.internal.benchmarks.report.Results;
import dev.holdfast.internal.benchmarks.trial.Experiment;
import dev.holdfast.internal.benchmarks.trial.Measurement;
import dev.holdfast.internal.benchmarks.work.Shape;
import java.io.PrintWriter;
import java.io.Writer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

class RunTest {
  private static final JobResult TOO_SLOW =
      new JobResult(JobResult.Kind.TOO_LARGE, "was slow", List.of(), 0);

  private final List<String> steps = new ArrayList<>();
  private Run run;

  @Test
  void peerThatCannotManageFallsBackAndHoldfastFollowsItToThatSize() throws Exception {
    Results results =
        run(
            Experiment.COLLECT,
            cell -> cell.contender().isPeer() && cell.objects() == 10_000 ? TOO_SLOW : measured(1));

    assertThat(steps)
        .containsExactly(
            "eclipsestore 10000 limited",
            "eclipsestore 2000",
            "holdfast 10000",
            "holdfast 2000",
            "stop",
            "eclipsestore 2000",
            "holdfast 10000",
            "holdfast 2000",
            "stop");
    assertThat(results.notes())
        .containsExactly(
            "In `collect`, EclipseStore was slow at 10,000 objects, and fell back to 2,000.");
    assertThat(run.failures()).isZero();
  }

  @Test
  void peerThatIsSlowEvenAtTheSmallerSizeIsMeasuredOnce() throws Exception {
    run(
        Experiment.COLLECT,
        cell -> cell.contender().isPeer() && cell.objects() == 10_000 ? TOO_SLOW : measured(16));

    assertThat(steps).containsOnlyOnce("eclipsestore 2000");
    assertThat(Collections.frequency(steps, "holdfast 2000")).isEqualTo(2);
  }

  @Test
  void holdfastNeverFallsBackButFails() throws Exception {
    Results results =
        run(Experiment.COLLECT, cell -> cell.contender().isPeer() ? measured(1) : TOO_SLOW);

    assertThat(steps).doesNotContain("holdfast 2000");
    assertThat(run.failures()).isEqualTo(2);
    assertThat(results.notes()).hasSize(2).allMatch(note -> note.contains("Failed"));
  }

  @Test
  void serverIsRestartedBeforeEachTraversal() throws Exception {
    run(Experiment.REST, cell -> measured(1));

    String cell = "holdfast-rest 10000";
    assertThat(steps).containsExactly(cell, "stop", cell, "stop", cell, "stop");
  }

  private static JobResult measured(double seconds) {
    return new JobResult(JobResult.Kind.MEASURED, "", List.of(), seconds);
  }

  private Results run(Experiment experiment, Function<Measurement, JobResult> answers)
      throws Exception {
    Measurer scripted =
        new Measurer() {
          @Override
          public JobResult measure(Measurement cell, double limitSeconds) {
            steps.add(
                cell.contender() + " " + cell.objects() + (limitSeconds > 0 ? " limited" : ""));
            return answers.apply(cell);
          }

          @Override
          public void stopServer() {
            steps.add("stop");
          }
        };
    Plan plan =
        new Plan(
            Set.of(experiment),
            EnumSet.allOf(Contender.class),
            Set.of(Shape.CHAIN),
            Set.of(Shape.CHAIN),
            10_000,
            2,
            30);
    Results start = Results.none(new Machine("cpu", 2, 4, "os", "jvm", List.of()));
    run = new Run(plan, scripted, start, new PrintWriter(Writer.nullWriter()), results -> {});
    return run.measure();
  }
}
