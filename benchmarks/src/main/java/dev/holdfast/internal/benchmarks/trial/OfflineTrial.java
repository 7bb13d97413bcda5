package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.Holdfast;
import dev.holdfast.Workspace;
import dev.holdfast.internal.benchmarks.contender.HoldfastStore;
import dev.holdfast.internal.benchmarks.contender.Node;
import dev.holdfast.internal.benchmarks.report.Metric;
import dev.holdfast.internal.store.collector.CollectionRequest;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The second experiment of Amsaleg et al.: collects one partition, a linked list, with no clients.
 * It varies the share of garbage, the clustering and the size.
 */
final class OfflineTrial implements Trial {
  private static final int UPDATES_PER_COMMIT = 10_000;

  @Override
  public void run(Bench bench) {
    int size = EngineStore.partitionSize(bench);
    for (int garbagePercent : new int[] {0, 5, 50, 100}) {
      measure(bench, size, garbagePercent, 100);
    }
    measure(bench, size, 5, 50);
    measure(bench, size, 5, 25);
    measure(bench, 4 * size, 50, 100);
  }

  private static void measure(Bench bench, int size, int garbagePercent, int clusteringPercent) {
    Path directory = bench.newDirectory();
    int objects;
    List<Node> live;
    try (EngineStore store = EngineStore.open(directory, size)) {
      store.fillPartitions(1);
      List<Node> nodes = store.client().read(OfflineTrial::byId);
      objects = nodes.size();
      live = listOrder(nodes, garbagePercent, clusteringPercent);
      relink(store.client(), live);
    }
    String variant = "%s%% garbage, %s%% clustering".formatted(garbagePercent, clusteringPercent);
    try (EngineStore store = EngineStore.open(directory, size)) {
      CollectionRequest request = CollectionRequest.ofPartition(0);
      double seconds = bench.seconds(variant, objects - live.size(), () -> store.collect(request));
      bench.note(Metric.OFFLINE, variant, size, 1e3 * seconds);
    }
  }

  private static List<Node> byId(Workspace workspace) {
    List<Node> nodes = EngineStore.chain(workspace);
    nodes.sort(Comparator.comparingLong(node -> workspace.idOf(node).orElseThrow()));
    return nodes;
  }

  /** Leaves out the garbage evenly, and moves to the next page after a share of each page. */
  private static List<Node> listOrder(List<Node> nodes, int garbagePercent, int clusteringPercent) {
    int run = EngineStore.PAGE_OBJECTS * clusteringPercent / 100;
    return IntStream.range(0, nodes.size())
        .filter(i -> i * (long) garbagePercent / 100 == (i + 1L) * garbagePercent / 100)
        .boxed()
        .sorted(Comparator.comparingInt(i -> i % EngineStore.PAGE_OBJECTS / run))
        .map(nodes::get)
        .toList();
  }

  private static void relink(Holdfast client, List<Node> order) {
    for (int start = 0; start < order.size(); start += UPDATES_PER_COMMIT) {
      int from = start;
      client.write(
          workspace -> {
            for (int i = from; i < Math.min(from + UPDATES_PER_COMMIT, order.size()); i++) {
              order.get(i).left = i + 1 < order.size() ? order.get(i + 1) : null;
            }
          });
    }
    client.write(
        workspace -> {
          List<Node> heads = HoldfastStore.heads(workspace);
          heads.clear();
          order.stream().limit(1).forEach(heads::add);
        });
  }
}
