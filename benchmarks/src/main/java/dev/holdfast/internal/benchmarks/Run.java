package dev.holdfast.internal.benchmarks;

import dev.holdfast.internal.benchmarks.contender.Contender;
import dev.holdfast.internal.benchmarks.fork.JobResult;
import dev.holdfast.internal.benchmarks.report.Results;
import dev.holdfast.internal.benchmarks.trial.Experiment;
import dev.holdfast.internal.benchmarks.trial.Measurement;
import dev.holdfast.internal.benchmarks.work.Shape;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Goes through a plan round by round, so that a slow spell hits all contenders. Not thread-safe.
 */
final class Run {
  private final Plan plan;
  private final Measurer measurer;
  private final PrintWriter progress;
  private final Consumer<Results> afterEach;

  /** The contenders and works that fell back. A shape that fails warm is not tried cold. */
  private final Set<List<Object>> fallenBack = new HashSet<>();

  private final Set<List<Object>> notRepeated = new HashSet<>();
  private Results results;
  private int failures;

  Run(
      Plan plan,
      Measurer measurer,
      Results start,
      PrintWriter progress,
      Consumer<Results> afterEach) {
    this.plan = plan;
    this.measurer = measurer;
    this.results = start;
    this.progress = progress;
    this.afterEach = afterEach;
  }

  /** Runs the plan. A failed measurement leaves a note in place of its figures. */
  Results measure() throws IOException, InterruptedException {
    for (int round = 1; round <= plan.rounds(); round++) {
      for (Experiment experiment : plan.experiments()) {
        if (experiment == Experiment.REST && round == 1) {
          measure(experiment, 0);
          measurer.stopServer();
        }
        measure(experiment, round);
      }
      measurer.stopServer();
    }
    return results;
  }

  int failures() {
    return failures;
  }

  private void measure(Experiment experiment, int round) throws IOException, InterruptedException {
    for (Shape shape : plan.shapesOf(experiment)) {
      for (Contender contender : experiment.contenders()) {
        if (plan.contenders().contains(contender)) {
          for (int objects : sizes(experiment, contender, shape)) {
            measure(new Measurement(experiment, contender, shape, objects, round));
          }
        }
      }
    }
  }

  private List<Integer> sizes(Experiment experiment, Contender contender, Shape shape) {
    if (contender == Contender.HOLDFAST
        && experiment.contenders().stream()
            .anyMatch(
                peer ->
                    peer.isPeer()
                        && plan.contenders().contains(peer)
                        && isSmall(experiment, peer, shape))) {
      return List.of(plan.objects(), plan.fallbackObjects());
    }
    return List.of(isSmall(experiment, contender, shape) ? plan.fallbackObjects() : plan.objects());
  }

  private boolean isSmall(Experiment experiment, Contender contender, Shape shape) {
    return experiment.allowsFallback()
        && (contender.isSlow() || fallenBack.contains(workOf(experiment, contender, shape)));
  }

  private static List<Object> workOf(Experiment experiment, Contender contender, Shape shape) {
    return List.of(contender, experiment.hasShapes() ? shape : experiment);
  }

  private void measure(Measurement measurement) throws IOException, InterruptedException {
    List<Object> work =
        List.of(
            measurement.experiment(),
            measurement.contender(),
            measurement.shape(),
            measurement.objects());
    if (notRepeated.contains(work)) {
      return;
    }
    boolean sizedPeer =
        measurement.contender().isPeer() && measurement.experiment().allowsFallback();
    boolean mayFallBack = sizedPeer && measurement.objects() == plan.objects();
    progress.println(measurement.name());
    JobResult result = measurer.measure(measurement, mayFallBack ? plan.limitSeconds() : 0);
    if (result.kind() == JobResult.Kind.MEASURED) {
      result.figures().forEach(figure -> progress.println("  " + figure.describe()));
      results = results.plus(result.figures());
      if (sizedPeer && !mayFallBack && result.seconds() > plan.limitSeconds() / 2) {
        notRepeated.add(work);
      }
    } else if (result.kind() == JobResult.Kind.TOO_LARGE && mayFallBack) {
      fallBack(measurement, result.reason());
    } else {
      failures++;
      note("**Failed:** `" + measurement.name() + "`: " + result.reason());
    }
    afterEach.accept(results);
  }

  private void fallBack(Measurement measurement, String reason)
      throws IOException, InterruptedException {
    fallenBack.add(workOf(measurement.experiment(), measurement.contender(), measurement.shape()));
    note(
        String.format(
            Locale.ROOT,
            "In `%s`, %s %s at %,d objects%s, and fell back to %,d.",
            measurement.experiment(),
            measurement.contender().title(),
            reason,
            measurement.objects(),
            measurement.experiment().hasShapes() ? " (" + measurement.shape() + ")" : "",
            plan.fallbackObjects()));
    measure(measurement.withObjects(plan.fallbackObjects()));
  }

  private void note(String note) {
    progress.println("  " + note);
    results = results.withNote(note);
  }
}
