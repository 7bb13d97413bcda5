package dev.holdfast.internal.benchmarks;

import dev.holdfast.internal.benchmarks.contender.Contender;
import dev.holdfast.internal.benchmarks.trial.Experiment;
import dev.holdfast.internal.benchmarks.work.Shape;
import java.util.Set;

/**
 * The experiments, contenders and sizes of a run.
 *
 * @param coldShapes the shapes that each get fresh JVMs
 * @param objects the full size; a peer that cannot manage it gets a fifth
 * @param limitSeconds how long a peer may take for one timed part at the full size
 */
record Plan(
    Set<Experiment> experiments,
    Set<Contender> contenders,
    Set<Shape> shapes,
    Set<Shape> coldShapes,
    int objects,
    int rounds,
    double limitSeconds) {

  Set<Shape> shapesOf(Experiment experiment) {
    if (experiment == Experiment.COLD) {
      return coldShapes;
    }
    return experiment.hasShapes() ? shapes : Set.of(Shape.CHAIN);
  }

  int fallbackObjects() {
    return objects / 5;
  }
}
