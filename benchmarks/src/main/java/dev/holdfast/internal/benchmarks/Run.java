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
  private final Laboratory laboratory;
  private final PrintWriter progress;
  private final Consumer<Results> afterEachCell;

  /** By contender and work. A peer that cannot manage a shape warm does not try it cold. */
  private final Set<List<Object>> fallenBack = new HashSet<>();

  private final Set<List<Object>> notRepeated = new HashSet<>();
  private Results results;
  private int failures;

  Run(
      Plan plan,
      Laboratory laboratory,
      Results start,
      PrintWriter progress,
      Consumer<Results> afterEachCell) {
    this.plan = plan;
    this.laboratory = laboratory;
    this.results = start;
    this.progress = progress;
    this.afterEachCell = afterEachCell;
  }

  /** A cell that fails leaves a note in place of its figures, and the run goes on. */
  Results measure() throws IOException, InterruptedException {
    for (int round = 1; round <= plan.rounds(); round++) {
      for (Experiment experiment : plan.experiments()) {
        if (experiment == Experiment.REST && round == 1) {
          measure(experiment, 0);
          laboratory.stopServer();
        }
        measure(experiment, round);
      }
      laboratory.stopServer();
    }
    return results;
  }

  int failures() {
    return failures;
  }

  private void measure(Experiment experiment, int round) throws IOException, InterruptedException {
    for (Shape shape : experiment.hasShapes() ? plan.shapes() : Set.of(Shape.CHAIN)) {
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

  private void measure(Measurement cell) throws IOException, InterruptedException {
    List<Object> work = List.of(cell.experiment(), cell.contender(), cell.shape(), cell.objects());
    if (notRepeated.contains(work)) {
      return;
    }
    boolean sizedPeer = cell.contender().isPeer() && cell.experiment().allowsFallback();
    boolean mayFallBack = sizedPeer && cell.objects() == plan.objects();
    progress.println(cell.name());
    JobResult answer = laboratory.measure(cell, mayFallBack ? plan.limitSeconds() : 0);
    if (answer.kind() == JobResult.Kind.MEASURED) {
      answer.figures().forEach(figure -> progress.println("  " + figure.describe()));
      results = results.plus(answer.figures());
      if (sizedPeer && !mayFallBack && answer.seconds() > plan.limitSeconds() / 2) {
        notRepeated.add(work);
      }
    } else if (answer.kind() == JobResult.Kind.TOO_LARGE && mayFallBack) {
      fallBack(cell, answer.reason());
    } else {
      failures++;
      note("**Failed:** `" + cell.name() + "`: " + answer.reason());
    }
    afterEachCell.accept(results);
  }

  private void fallBack(Measurement cell, String reason) throws IOException, InterruptedException {
    fallenBack.add(workOf(cell.experiment(), cell.contender(), cell.shape()));
    note(
        String.format(
            Locale.ROOT,
            "In `%s`, %s %s at %,d objects%s, and fell back to %,d.",
            cell.experiment(),
            cell.contender().title(),
            reason,
            cell.objects(),
            cell.experiment().hasShapes() ? " (" + cell.shape() + ")" : "",
            plan.fallbackObjects()));
    measure(cell.withObjects(plan.fallbackObjects()));
  }

  private void note(String note) {
    progress.println("  " + note);
    results = results.withNote(note);
  }
}
