package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.internal.benchmarks.contender.Contender;
import dev.holdfast.internal.benchmarks.contender.OpenStore;
import dev.holdfast.internal.benchmarks.report.Metric;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.Walk;
import java.nio.file.Path;

/** Inserts a graph, reopens the store and traverses it. */
final class GraphsTrial implements Trial {
  @Override
  public void run(Bench bench) {
    Contender contender = bench.cell().contender();
    Blueprint blueprint = Blueprint.of(bench.cell().shape(), bench.objects());
    String shape = blueprint.shape().toString();
    int objects = blueprint.objects();
    Path directory = bench.newDirectory();
    try (OpenStore store = contender.open(directory)) {
      double seconds = bench.seconds("insert", () -> store.insert(blueprint));
      bench.note(Metric.INSERT, shape, objects, objects / seconds);
    }
    bench.note(Metric.DISK, shape, objects, (double) Directories.bytes(directory) / objects);

    long expected = Walk.expected(blueprint);
    long start = System.nanoTime();
    try (OpenStore store = contender.open(directory)) {
      bench.note(Metric.OPEN, shape, objects, (System.nanoTime() - start) / 1e6);
      double seconds = bench.seconds("traversal", expected, () -> store.traverse(blueprint));
      bench.note(Metric.TRAVERSAL, shape, objects, objects / seconds);
    }
  }
}
