package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.internal.benchmarks.contender.ContenderStore;
import dev.holdfast.internal.benchmarks.report.Metric;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.GraphWalk;
import java.nio.file.Path;

/** Inserts a graph, reopens the store and traverses it. */
final class GraphsTrial implements Trial {
  @Override
  public void run(Bench bench) {
    Blueprint blueprint = Blueprint.of(bench.measurement().shape(), bench.objects());
    String shape = blueprint.shape().toString();
    int objects = blueprint.objects();
    Path directory = bench.newDirectory();
    Allocations allocations = new Allocations();
    try (ContenderStore store = bench.open(directory)) {
      double seconds = bench.seconds("insert", allocations.counting(() -> store.insert(blueprint)));
      bench.note(Metric.INSERT, shape, objects, objects / seconds);
      bench.note(Metric.INSERT_BYTES, shape, objects, allocations.bytesEach(objects));
    }
    if (!bench.measurement().contender().needsPostgres()) {
      bench.note(Metric.DISK, shape, objects, (double) Directories.bytes(directory) / objects);
    }

    long expected = GraphWalk.expected(blueprint);
    long start = System.nanoTime();
    try (ContenderStore store = bench.open(directory)) {
      bench.note(Metric.OPEN, shape, objects, (System.nanoTime() - start) / 1e6);
      double seconds =
          bench.seconds(
              "traversal",
              allocations.counting(
                  () -> Bench.check("traversal", expected, store.traverse(blueprint))));
      bench.note(Metric.TRAVERSAL, shape, objects, objects / seconds);
      bench.note(Metric.TRAVERSAL_BYTES, shape, objects, allocations.bytesEach(objects));
    }
  }
}
