package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.internal.benchmarks.contender.ContenderStore;
import dev.holdfast.internal.benchmarks.report.Metric;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.GraphWalk;
import dev.holdfast.internal.benchmarks.work.Shape;
import java.nio.file.Path;

/** Inserts, traverses and half collects a store, and one a tenth of its size, in one heap. */
final class ScaleTrial implements Trial {
  @Override
  public void run(Bench bench) {
    int small = bench.objects() / 10 * 2;
    // The large store comes first, so that the JIT's progress cannot flatter it.
    measure(bench, "10 times", small, 10 * small);
    measure(bench, "once", small, small);
  }

  private static void measure(Bench bench, String subject, int small, int objects) {
    Blueprint blueprint = new Blueprint(Shape.TREE, objects, 2);
    Path directory = bench.newDirectory();
    try (ContenderStore store = CollectTrial.open(bench, directory)) {
      double seconds = bench.seconds("insert" + objects, () -> store.insert(blueprint));
      bench.note(Metric.SCALE, "insert", subject, small, 1e3 * seconds);
    }
    long expected = GraphWalk.expected(blueprint);
    try (ContenderStore.Collecting store = CollectTrial.open(bench, directory)) {
      double seconds =
          bench.seconds("traversal" + objects, expected, () -> store.traverse(blueprint));
      bench.note(Metric.SCALE, "traversal", subject, small, 1e3 * seconds);
      store.keepFirstGraph();
    }
    try (ContenderStore.Collecting store = CollectTrial.open(bench, directory)) {
      double seconds = bench.seconds("collect" + objects, store::collect);
      Bench.check("collecting", objects / 2, store.reclaimed(blueprint));
      bench.note(Metric.SCALE, "collecting half", subject, small, 1e3 * seconds);
    }
  }
}
