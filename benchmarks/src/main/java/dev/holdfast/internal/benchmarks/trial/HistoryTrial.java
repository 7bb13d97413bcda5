package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import dev.holdfast.Workspace;
import dev.holdfast.internal.benchmarks.contender.HoldfastStore;
import dev.holdfast.internal.benchmarks.contender.Node;
import dev.holdfast.internal.benchmarks.report.Metric;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.Shape;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.LongStream;

/**
 * Small commits with and without history, and traversals of the past and of a store without one.
 */
final class HistoryTrial implements Trial {
  private static final Options WITHOUT = Options.defaults();
  private static final Options WITH = WITHOUT.withHistory(Duration.ofDays(7));
  private static final int BATCH = 10_000;

  @Override
  public void run(Bench bench) {
    List<Options> turns =
        bench.measurement().round() % 2 == 0 ? List.of(WITH, WITHOUT) : List.of(WITHOUT, WITH);
    for (Options options : turns) {
      CommitsTrial.measure(
          bench,
          directory -> new HoldfastStore(Holdfast.open(directory, options)),
          Metric.HISTORY_COMMITS,
          subjectOf(options));
    }
    turns.forEach(options -> traverse(bench, options));
  }

  @Override
  public void warmUp(Bench bench, Duration duration) {
    Trial.super.warmUp(bench, duration.multipliedBy(4));
  }

  /** Both stores get the same changes. The one without history is then read as it is. */
  private static void traverse(Bench bench, Options options) {
    Blueprint blueprint = Blueprint.of(Shape.CHAIN, bench.objects());
    Path directory = bench.newDirectory();
    try (HoldfastStore store = new HoldfastStore(Holdfast.open(directory, options))) {
      store.insert(blueprint);
    }
    Instant then = Instant.now();
    long inserted =
        LongStream.range(0, blueprint.objects()).map(i -> Blueprint.number((int) i)).sum();
    long added = 0;
    for (int every : new int[] {100, 10, 1}) {
      try (Holdfast store = Holdfast.open(directory, options)) {
        added += change(store, blueprint.objects(), every);
      }
      boolean isPast = options.equals(WITH);
      try (Holdfast store = Holdfast.open(directory, options)) {
        double seconds =
            bench.seconds(
                "traversal",
                isPast ? inserted : inserted + added,
                () ->
                    isPast
                        ? store.readAsOf(then, HistoryTrial::sum)
                        : store.read(HistoryTrial::sum));
        bench.note(
            Metric.PAST_TRAVERSAL,
            100 / every + "% changed since",
            subjectOf(options),
            blueprint.objects(),
            blueprint.objects() / seconds);
      }
    }
  }

  /** Adds one to every so many objects of the chain, and returns how many those are. */
  private static long change(Holdfast store, int objects, int every) {
    Node next = store.read(workspace -> HoldfastStore.heads(workspace).get(0));
    for (int done = 0; done < objects; done += BATCH) {
      Node first = next;
      next =
          store.writeAndGet(
              workspace -> {
                Node node = first;
                for (int i = 0; i < BATCH && node != null; i++, node = node.left) {
                  if (i % every == 0) {
                    node.number++;
                  }
                }
                return node == null ? first : node;
              });
    }
    return (objects + every - 1L) / every;
  }

  private static long sum(Workspace workspace) {
    long sum = 0;
    for (Node node = HoldfastStore.heads(workspace).get(0); node != null; node = node.left) {
      sum += node.text.isEmpty() ? 0 : node.number;
    }
    return sum;
  }

  private static String subjectOf(Options options) {
    return options.equals(WITH) ? "with history" : "without";
  }
}
