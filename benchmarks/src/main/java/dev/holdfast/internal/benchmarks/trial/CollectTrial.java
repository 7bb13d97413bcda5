package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.internal.benchmarks.contender.ContenderStore;
import dev.holdfast.internal.benchmarks.report.Metric;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.GraphWalk;
import dev.holdfast.internal.benchmarks.work.Shape;
import java.nio.file.Path;

/** Builds two trees side by side, drops one, reopens the store and collects. */
final class CollectTrial implements Trial {
  private static final String VARIANT = "two trees";

  @Override
  public void run(Bench bench) {
    Blueprint blueprint = new Blueprint(Shape.TREE, bench.objects(), 2);
    int objects = blueprint.objects();
    int garbage = objects / 2;
    Path directory = bench.newDirectory();
    try (ContenderStore.Collecting store = open(bench, directory)) {
      store.insert(blueprint);
      store.keepFirstGraph();
    }
    long before = Directories.bytes(directory);
    try (ContenderStore.Collecting store = open(bench, directory)) {
      double seconds = bench.seconds("collect", store::collect);
      Bench.check("collecting", garbage, store.reclaimed(blueprint));
      bench.note(Metric.COLLECT, VARIANT, objects, garbage / seconds);
    }
    bench.note(Metric.DISK_LEFT, VARIANT, objects, 100.0 * Directories.bytes(directory) / before);
    try (ContenderStore store = open(bench, directory)) {
      Bench.check(
          "survivors", GraphWalk.expected(blueprint, new long[1]), store.traverse(blueprint));
    }
  }

  static ContenderStore.Collecting open(Bench bench, Path directory) {
    return (ContenderStore.Collecting) bench.open(directory);
  }
}
