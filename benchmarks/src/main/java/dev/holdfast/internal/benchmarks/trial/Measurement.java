package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.internal.benchmarks.contender.Contender;
import dev.holdfast.internal.benchmarks.work.Shape;

/**
 * The description of one measurement.
 *
 * @param objects the size of the run, from which each experiment derives its own size
 * @param round the round, counted from 1; round 0 fills a server's services
 */
public record Measurement(
    Experiment experiment, Contender contender, Shape shape, int objects, int round) {
  public Measurement withObjects(int count) {
    return new Measurement(experiment, contender, shape, count, round);
  }

  /** Returns a name that is also valid as a file name. */
  public String name() {
    return "%s-%s%s-%s-round%s"
        .formatted(
            experiment, contender, experiment.hasShapes() ? "-" + shape : "", objects, round);
  }
}
