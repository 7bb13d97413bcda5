package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.Options;
import dev.holdfast.Workspace;
import dev.holdfast.internal.benchmarks.report.Metric;
import dev.holdfast.internal.benchmarks.report.Series;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.store.Value;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;

/** The third experiment of Amsaleg et al.: clients beside a collector that runs in a loop. */
final class OnlineTrial implements Trial {
  /** As in the paper, the client's cache holds only a part of the list, so it keeps fetching. */
  private static final int CACHE_BYTES_PER_OBJECT = 64;

  private static final int GARBAGE_PERCENT = 5;

  private enum Phase {
    IDLE,
    COLLECTING
  }

  @Override
  public void run(Bench bench) {
    int objects = bench.objects() / 10;
    long memory = Math.max((long) objects * CACHE_BYTES_PER_OBJECT, 1 << 20);
    Options options = Options.defaults().withMemoryBytes(memory);
    int size = EngineStore.partitionSize(bench);
    Path directory = bench.newDirectory();
    long[] ids;
    try (EngineStore store = EngineStore.open(directory, size)) {
      store.insertChain(objects);
      ids = store.client().read(OnlineTrial::ids);
    }
    long updates = 0;
    try (EngineStore store = EngineStore.open(directory, size, options, CollectorTables::new)) {
      Contest contest = new Contest(bench, store, ids);
      contest.alone();
      for (ListClient.Access access : ListClient.Access.values()) {
        updates += contest.beside(1, access) + contest.beside(6, access);
      }
    }
    try (EngineStore store = EngineStore.open(directory, size)) {
      long inserted = IntStream.range(0, objects).mapToLong(Blueprint::number).sum();
      long stored =
          store.client().read(it -> EngineStore.chain(it).stream().mapToLong(n -> n.number).sum());
      Bench.check("the clients' updates", updates, stored - inserted);
    }
  }

  private static long[] ids(Workspace workspace) {
    return EngineStore.chain(workspace).stream()
        .mapToLong(node -> workspace.idOf(node).orElseThrow())
        .toArray();
  }

  private static double percentile(List<Double> values, int percent) {
    return values.stream().sorted().toList().get((values.size() * percent + 99) / 100 - 1);
  }

  private static final class Contest {
    private final Bench bench;
    private final EngineStore store;
    private final long[] ids;
    private final int garbage;

    Contest(Bench bench, EngineStore store, long[] ids) {
      this.bench = bench;
      this.store = store;
      this.ids = ids;
      this.garbage = ids.length * GARBAGE_PERCENT / 100;
    }

    void alone() {
      makeGarbage();
      double seconds = bench.seconds("alone", garbage, () -> store.collect(CollectionRequest.FULL));
      bench.note(Metric.COLLECTOR_TIME, "no clients", ids.length, 1e3 * seconds);
    }

    /** Returns how many updates the clients made. */
    long beside(int count, ListClient.Access access) {
      String variant = count + (count == 1 ? " client, " : " clients, ") + access;
      int share = ids.length / count;
      List<ListClient> clients =
          IntStream.range(0, count)
              .mapToObj(
                  i -> new ListClient(store.client(), access, ids, i * share, (i + 1) * share))
              .toList();
      Map<Phase, List<Double>> millis = new EnumMap<>(Phase.class);
      List<Double> collections = new ArrayList<>();
      try (TrialThreads pool = new TrialThreads(count + 1)) {
        for (Phase phase : List.of(Phase.IDLE, Phase.COLLECTING, Phase.COLLECTING, Phase.IDLE)) {
          if (phase == Phase.COLLECTING) {
            makeGarbage();
          }
          Runnable background = phase == Phase.IDLE ? this::rest : () -> collections.add(collect());
          List<Double> times = millis.computeIfAbsent(phase, key -> new ArrayList<>());
          bench.seconds(
              variant + " " + name(phase),
              () -> times.addAll(runClients(pool, clients, background)));
        }
      }
      millis.forEach(
          (phase, times) -> {
            bench.note(
                Metric.CLIENT_MEDIAN, variant, name(phase), ids.length, percentile(times, 50));
            bench.note(Metric.CLIENT_P99, variant, name(phase), ids.length, percentile(times, 99));
          });
      bench.note(Metric.COLLECTOR_TIME, variant, ids.length, Series.medianOf(collections));
      return clients.stream().mapToLong(ListClient::updates).sum();
    }

    /** Runs the clients until the background work, which has the last thread, has ended. */
    private static List<Double> runClients(
        TrialThreads pool, List<ListClient> clients, Runnable background) {
      AtomicBoolean done = new AtomicBoolean();
      List<List<Double>> times =
          pool.each(
              thread -> {
                if (thread < clients.size()) {
                  return clients.get(thread).runUntil(done::get);
                }
                try {
                  background.run();
                } finally {
                  done.set(true);
                }
                return List.of();
              });
      return times.stream().flatMap(List::stream).toList();
    }

    private void rest() {
      try {
        Thread.sleep(bench.phase().toMillis() / 2);
      } catch (InterruptedException e) {
        throw new IllegalStateException("interrupted", e);
      }
    }

    /** Collects repeatedly, and returns the milliseconds of the first run, which finds garbage. */
    private double collect() {
      List<Double> millis = new ArrayList<>();
      Trial.repeatFor(
          bench.phase().dividedBy(2),
          () -> {
            long start = System.nanoTime();
            long reclaimed = store.collect(CollectionRequest.FULL);
            Bench.check("a collection beside clients", millis.isEmpty() ? garbage : 0, reclaimed);
            millis.add((System.nanoTime() - start) / 1e6);
          });
      return millis.get(0);
    }

    /** Commits directly to the engine, since the client would hold the objects that it creates. */
    private void makeGarbage() {
      ChangeSet.Builder changes = ChangeSet.builder();
      for (int i = 0; i < garbage; i++) {
        changes.create("g" + i, "Garbage", Map.of("text", Value.of(Blueprint.text(i))));
      }
      store.engine().commit(changes.build());
    }

    private static String name(Phase phase) {
      return phase.name().toLowerCase(Locale.ROOT);
    }
  }
}
