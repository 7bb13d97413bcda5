package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.internal.benchmarks.contender.ContenderStore;
import dev.holdfast.internal.benchmarks.report.Metric;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.GraphWalk;
import dev.holdfast.internal.benchmarks.work.Shape;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.stream.LongStream;

/** Commits that each change one field, on threads that share no object. */
final class CommitsTrial implements Trial {
  private static final int HEADS = 256;

  @Override
  public void run(Bench bench) {
    measure(bench, bench::open, Metric.COMMITS, bench.measurement().contender().toString());
  }

  static void measure(
      Bench bench, Function<Path, ContenderStore> opener, Metric metric, String subject) {
    Blueprint blueprint = new Blueprint(Shape.CHAIN, bench.objects() / 50, HEADS);
    Path directory = bench.newDirectory();
    try (ContenderStore store = opener.apply(directory)) {
      store.insert(blueprint);
    }
    long[] commits = new long[HEADS];
    for (int threads : new int[] {1, 8}) {
      try (ContenderStore store = opener.apply(directory);
          TrialThreads pool = new TrialThreads(threads)) {
        List<IntConsumer> updaters = pool.each(thread -> store.updater(blueprint));
        long before = LongStream.of(commits).sum();
        double seconds =
            bench.seconds(
                "commits" + threads, () -> commit(pool, updaters, bench.phase(), commits));
        String variant = threads == 1 ? "1 thread" : threads + " threads";
        long made = LongStream.of(commits).sum() - before;
        bench.note(metric, variant, subject, blueprint.objects(), made / seconds);
      }
    }
    try (ContenderStore store = opener.apply(directory)) {
      Bench.check("commits", GraphWalk.expected(blueprint, commits), store.traverse(blueprint));
    }
  }

  /** Warms up longer, since commits wait for the disk and so reach the JIT's thresholds slowly. */
  @Override
  public void warmUp(Bench bench, Duration duration) {
    Trial.super.warmUp(bench, duration.multipliedBy(4));
  }

  private static void commit(
      TrialThreads pool, List<IntConsumer> updaters, Duration phase, long[] counts) {
    long end = System.nanoTime() + phase.toNanos();
    pool.each(
        thread -> {
          int head = thread;
          do {
            updaters.get(thread).accept(head);
            counts[head]++;
            head = (head + updaters.size()) % HEADS;
          } while (System.nanoTime() - end < 0);
          return thread;
        });
  }
}
