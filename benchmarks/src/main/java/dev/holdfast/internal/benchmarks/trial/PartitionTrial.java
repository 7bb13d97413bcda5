package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.Workspace;
import dev.holdfast.internal.benchmarks.contender.Node;
import dev.holdfast.internal.benchmarks.report.Metric;
import dev.holdfast.internal.store.collector.CollectionRequest;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Collects partitions that are half garbage, in a store of 2 partitions and in one of 20. */
final class PartitionTrial implements Trial {
  private record Thinned(Path directory, List<Long> garbage) {}

  @Override
  public void run(Bench bench) {
    int size = EngineStore.partitionSize(bench);
    Thinned small = prepare(bench, size, 2);
    Thinned large = prepare(bench, size, 20);
    try (EngineStore smallStore = EngineStore.open(small.directory(), size);
        EngineStore largeStore = EngineStore.open(large.directory(), size)) {
      // In this order, neither store gains from coming later.
      double smallSeconds = collect(bench, "small", smallStore, 0, small);
      double largeSeconds = collect(bench, "large", largeStore, 0, large);
      largeSeconds += collect(bench, "large", largeStore, 1, large);
      smallSeconds += collect(bench, "small", smallStore, 1, small);
      bench.note(Metric.PARTITION, "half garbage", "2 partitions", size, 1e3 * smallSeconds / 2);
      bench.note(Metric.PARTITION, "half garbage", "20 partitions", size, 1e3 * largeSeconds / 2);
    }
  }

  private static double collect(
      Bench bench, String part, EngineStore store, int partition, Thinned thinned) {
    CollectionRequest request = CollectionRequest.ofPartition(partition);
    return bench.seconds(part, thinned.garbage().get(partition), () -> store.collect(request));
  }

  private static Thinned prepare(Bench bench, int size, int partitions) {
    Path directory = bench.newDirectory();
    try (EngineStore store = EngineStore.open(directory, size)) {
      store.fillPartitions(partitions);
      long first = store.client().writeAndGet(workspace -> thin(workspace, 1, size));
      long second = store.client().writeAndGet(workspace -> thin(workspace, size, 2L * size));
      return new Thinned(directory, List.of(first, second));
    }
  }

  /** Unlinks every other object in a range of ids, and returns their number. */
  private static long thin(Workspace workspace, long from, long to) {
    Set<Long> unlinked = new HashSet<>();
    for (long id = from; id < to; id++) {
      if (!unlinked.contains(id)
          && workspace.find(id, Object.class) instanceof Node node
          && node.left != null) {
        long next = workspace.idOf(node.left).orElseThrow();
        if (next >= from && next < to) {
          node.left = node.left.left;
          unlinked.add(next);
        }
      }
    }
    if (unlinked.size() < (to - from) / 3) {
      throw new IllegalStateException("a partition's objects no longer follow each other");
    }
    return unlinked.size();
  }
}
