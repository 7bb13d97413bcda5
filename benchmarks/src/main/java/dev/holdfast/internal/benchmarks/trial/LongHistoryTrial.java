package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.internal.benchmarks.report.Metric;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.xodus.XodusStorage;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Makes as many small commits as the run has objects, in a small heap, and then restarts. */
final class LongHistoryTrial implements Trial {
  private static final int OBJECTS = 1_000;
  private static final int RESTARTS = 9;

  @Override
  public void run(Bench bench) {
    Path with = fill(bench, Duration.ofDays(7));
    Path without = fill(bench, Duration.ZERO);
    double[] withSeconds = new double[RESTARTS];
    double[] withoutSeconds = new double[RESTARTS];
    for (int i = 0; i < RESTARTS; i++) {
      withSeconds[i] = restart(bench, with);
      withoutSeconds[i] = restart(bench, without);
    }
    note(bench, "with history", withSeconds);
    note(bench, "without", withoutSeconds);
    try (Engine engine = open(with)) {
      double seconds =
          bench.seconds("collect", 0, () -> engine.collector().collect().join().reclaimed());
      bench.note(
          Metric.LONG_HISTORY, "a full collection", "with history", bench.objects(), 1e3 * seconds);
      Bench.check("the first state", 0, countAt(engine, 1));
      Bench.check(
          "the state before the last", bench.objects() - 1L, countAt(engine, bench.objects()));
    }
  }

  private static Path fill(Bench bench, Duration keep) {
    Path directory = bench.newDirectory();
    try (Engine engine = open(directory)) {
      engine.collector().configure(CollectorSettings::automaticOff);
      engine.history().keep(keep);
      ChangeSet.Builder first = ChangeSet.builder();
      IntStream.range(0, OBJECTS)
          .forEach(
              i ->
                  first
                      .create(
                          "n" + i,
                          "Node",
                          Map.of("count", Value.of(0), "text", Value.of(Blueprint.text(i))))
                      .root("n" + i, Value.newRef("n" + i)));
      engine.commit(first.build());
      List<CompletableFuture<?>> waiting = new ArrayList<>();
      for (int i = 0; i < bench.objects(); i++) {
        Update update =
            Update.of(1 + i % OBJECTS, Condition.ALWAYS).withIncrement("count", BigDecimal.ONE);
        waiting.add(engine.startCommit(ChangeSet.builder().update(update).build(), null));
        if (waiting.size() == OBJECTS || i == bench.objects() - 1) {
          waiting.forEach(CompletableFuture::join);
          waiting.clear();
        }
      }
    }
    return directory;
  }

  /** Times opening and a first read. */
  private static double restart(Bench bench, Path directory) {
    List<Engine> opened = new ArrayList<>();
    try {
      return bench.seconds(
          "restart",
          1,
          () -> {
            opened.add(open(directory));
            return opened.get(0).fetch(FetchRequest.of(1)).objects().size();
          });
    } finally {
      opened.forEach(Engine::close);
    }
  }

  private static void note(Bench bench, String subject, double[] seconds) {
    Arrays.sort(seconds);
    bench.note(
        Metric.LONG_HISTORY, "restart", subject, bench.objects(), 1e3 * seconds[RESTARTS / 2]);
  }

  private static long countAt(Engine engine, long seq) {
    try (Snapshot past = engine.snapshot(new AsOf.Commit(seq))) {
      return LongStream.rangeClosed(1, OBJECTS)
          .map(
              id ->
                  past.read(id).fields().get("count") instanceof Value.Int count
                      ? count.value()
                      : -1)
          .sum();
    }
  }

  private static Engine open(Path directory) {
    return Engine.open(XodusStorage.open(directory), ServiceInfo.DEFAULT_PARTITION_SIZE);
  }
}
