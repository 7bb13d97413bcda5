package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.Options;
import dev.holdfast.Workspace;
import dev.holdfast.internal.benchmarks.contender.HoldfastStore;
import dev.holdfast.internal.benchmarks.contender.Node;
import dev.holdfast.internal.benchmarks.report.Metric;
import dev.holdfast.internal.benchmarks.report.Series;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.store.collector.CollectorSettings;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * The first experiment of Amsaleg et al.: one transaction over a whole list, in a store with the
 * collector's tables and in one without. The two take turns, since they differ by little.
 */
final class TablesTrial implements Trial {
  private static final List<String> SUBJECTS = List.of("with tables", "without");
  private static final int REPEATS = 2;

  /** Each operation runs once cold and twice hot. */
  private static final int RUNS = 3;

  private final Map<List<String>, List<Double>> millis = new LinkedHashMap<>();
  private int turn;

  @Override
  public void run(Bench bench) {
    millis.clear();
    for (int repeat = 0; repeat < REPEATS; repeat++) {
      turn = repeat;
      runOnNewStores(bench, bench.objects() / 10);
    }
    millis.forEach(
        (key, values) ->
            bench.note(
                Metric.TABLES,
                key.get(0),
                key.get(1),
                bench.objects() / 10,
                Series.medianOf(values)));
  }

  private void runOnNewStores(Bench bench, int objects) {
    List<Path> directories = List.of(bench.newDirectory(), bench.newDirectory());
    reopened(
        bench, directories, both -> time(bench, "allocate", both, it -> allocate(it, objects)));
    coldAndHot(bench, directories, "update reference", (nodes, run) -> refer(nodes, 1 + run));
    coldAndHot(
        bench,
        directories,
        "update far reference",
        (nodes, run) -> refer(nodes, objects / 2 + run));
    coldAndHot(
        bench, directories, "update value", (nodes, run) -> nodes.forEach(node -> node.number++));
    long sum = IntStream.range(0, objects).mapToLong(i -> Blueprint.number(i) + RUNS).sum();
    coldAndHot(
        bench,
        directories,
        "read only",
        (nodes, run) -> {
          Bench.check("values", sum, nodes.stream().mapToLong(node -> node.number).sum());
          Bench.check("references", objects, referring(nodes, objects / 2 + RUNS - 1));
        });
  }

  private void coldAndHot(
      Bench bench, List<Path> directories, String name, BiConsumer<List<Node>, Integer> operation) {
    reopened(
        bench,
        directories,
        both -> {
          for (int i = 0; i < RUNS; i++) {
            int run = i;
            String variant = name + (run == 0 ? ", cold" : ", hot");
            time(bench, variant, both, it -> operation.accept(EngineStore.chain(it), run));
          }
        });
  }

  private void time(Bench bench, String variant, List<EngineStore> both, Consumer<Workspace> work) {
    for (int side : new int[] {turn % 2, (turn + 1) % 2}) {
      String subject = SUBJECTS.get(side);
      double seconds =
          bench.seconds(variant + " " + subject, () -> both.get(side).client().write(work));
      millis
          .computeIfAbsent(List.of(variant, subject), key -> new ArrayList<>())
          .add(1e3 * seconds);
    }
    turn++;
  }

  private static void reopened(
      Bench bench, List<Path> directories, Consumer<List<EngineStore>> work) {
    int size = EngineStore.partitionSize(bench);
    try (EngineStore with = EngineStore.open(directories.get(0), size);
        EngineStore without =
            EngineStore.open(directories.get(1), size, Options.defaults(), IdleTables::of)) {
      // Without its table, the sweep of leftovers would take staged objects for garbage.
      without.engine().collector().configure(CollectorSettings::pause);
      work.accept(List.of(with, without));
    }
  }

  private static void allocate(Workspace workspace, int objects) {
    Node head = null;
    for (int i = objects - 1; i >= 0; i--) {
      Node node = new Node(Blueprint.number(i), Blueprint.text(i));
      node.left = head;
      node.right = head;
      head = node;
    }
    HoldfastStore.heads(workspace).add(Objects.requireNonNull(head));
  }

  /** Points each object's second reference at an object further down the list. */
  private static void refer(List<Node> nodes, int beyondNext) {
    for (int i = 0; i < nodes.size(); i++) {
      nodes.get(i).right = target(nodes, i, beyondNext);
    }
  }

  private static long referring(List<Node> nodes, int beyondNext) {
    return IntStream.range(0, nodes.size())
        .filter(i -> target(nodes, i, beyondNext).equals(nodes.get(i).right))
        .count();
  }

  private static Node target(List<Node> nodes, int index, int beyondNext) {
    return nodes.get((index + 1 + beyondNext) % nodes.size());
  }
}
