package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.internal.benchmarks.contender.OpenStore;
import dev.holdfast.internal.benchmarks.report.Metric;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.Shape;
import dev.holdfast.internal.benchmarks.work.Walk;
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
    try (OpenStore.Collecting store = open(bench, directory)) {
      store.insert(blueprint);
      store.keepFirstGraph();
    }
    long before = Directories.bytes(directory);
    try (OpenStore.Collecting store = open(bench, directory)) {
      double seconds = bench.seconds("collect", store::collect);
      Bench.check("collecting", garbage, store.reclaimed(blueprint));
      bench.note(Metric.COLLECT, VARIANT, objects, garbage / seconds);
    }
    bench.note(Metric.DISK_LEFT, VARIANT, objects, 100.0 * Directories.bytes(directory) / before);
    try (OpenStore store = open(bench, directory)) {
      Bench.check("survivors", Walk.expected(blueprint, new long[1]), store.traverse(blueprint));
    }
  }

  static OpenStore.Collecting open(Bench bench, Path directory) {
    return (OpenStore.Collecting) bench.open(directory);
  }
}
