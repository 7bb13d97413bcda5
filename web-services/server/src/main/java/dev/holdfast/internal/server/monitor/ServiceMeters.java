package dev.holdfast.internal.server.monitor;

import dev.holdfast.internal.protocol.message.service.ServiceHistory;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.registration.RegistrationInfo;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/** The meters and the recent history of one open service. Thread-safe. */
public final class ServiceMeters {
  private static final Duration SAMPLE_GAP = Duration.ofSeconds(4);
  private static final Duration REMEMBERED = Duration.ofHours(1);
  private static final Duration RATE_WINDOW = Duration.ofMinutes(1);

  private final MeterRegistry registry;
  private final ObjectStore store;
  private final InstantSource clock;
  private final Tags tags;
  private final List<Meter> meters = new CopyOnWriteArrayList<>();
  private final Timer commits;
  private final Counter conflicts;
  private final Timer fetches;
  private final Counter fetched;
  private final Timer queries;
  private final Counter scans;
  private final Counter examined;
  private final Timer collections;
  private final Counter failedCollections;
  private final Counter reclaimed;
  private final Counter freed;

  // Guarded by this.
  private final Map<String, AtomicLong> gauges = new HashMap<>();
  private final Deque<ServiceHistory.Sample> samples = new ArrayDeque<>();
  private Set<CollectionReport> counted;

  ServiceMeters(MeterRegistry registry, ServiceName name, ObjectStore store, InstantSource clock) {
    this.registry = registry;
    this.store = store;
    this.clock = clock;
    tags = Tags.of("service", name.text());
    commits = timer(Metrics.latency("holdfast.commits", "Acknowledged commits"));
    conflicts = counter("holdfast.conflicts", "Commits refused as a conflict");
    fetches = timer(Metrics.latency("holdfast.fetches", "Graphs read"));
    fetched = counter("holdfast.fetched.objects", "Objects in those graphs");
    queries = timer(Metrics.latency("holdfast.queries", "Queries answered"));
    scans = counter("holdfast.query.scans", "Queries that no index served");
    examined = counter("holdfast.query.examined.objects", "Candidates that queries looked at");
    collections = timer(Timer.builder("holdfast.collector.runs").description("Collections"));
    failedCollections = counter("holdfast.collector.failures", "Collections that failed");
    reclaimed = counter("holdfast.collector.reclaimed.objects", "Objects reclaimed");
    freed = counter("holdfast.collector.freed.bytes", "Space given back by collections");
    counted = new HashSet<>(store.collector().status().collections());
  }

  public <T> T commit(Supplier<T> commit) {
    long start = System.nanoTime();
    try {
      T result = commit.get();
      commits.record(System.nanoTime() - start, TimeUnit.NANOSECONDS);
      return result;
    } catch (CommitConflictException e) {
      conflicts.increment();
      throw e;
    }
  }

  /** Counts each commit of a series, with the time that its client waited for the whole. */
  public <T> List<T> commitAll(Supplier<List<T>> series) {
    long start = System.nanoTime();
    List<T> results = commit(series);
    long nanos = System.nanoTime() - start;
    for (int i = 1; i < results.size(); i++) {
      commits.record(nanos, TimeUnit.NANOSECONDS);
    }
    return results;
  }

  public Graph fetch(Supplier<Graph> fetch) {
    long start = System.nanoTime();
    Graph graph = fetch.get();
    fetches.record(System.nanoTime() - start, TimeUnit.NANOSECONDS);
    fetched.increment(graph.objects().size());
    return graph;
  }

  public QueryResult query(Supplier<QueryResult> query) {
    long start = System.nanoTime();
    QueryResult result = query.get();
    queries.record(System.nanoTime() - start, TimeUnit.NANOSECONDS);
    scans.increment(result.plan().index() == null ? 1 : 0);
    examined.increment((double) result.plan().examined());
    return result;
  }

  public synchronized ServiceHistory history() {
    return new ServiceHistory(List.copyOf(samples));
  }

  /** Returns the number of commits in the last minute, given that {@code seq} is the latest. */
  public synchronized long commitsInLastMinute(long seq) {
    Instant from = clock.instant().minus(RATE_WINDOW);
    return samples.stream()
        .filter(sample -> !sample.time().isBefore(from))
        .findFirst()
        .map(first -> Math.max(seq - first.seq(), 0))
        .orElse(0L);
  }

  /** Brings the gauges and the history up to date. */
  public void sample() {
    ServiceInfo info = store.info();
    CollectorStatus collector = store.collector().status();
    List<RegistrationInfo> replicas = store.replicas();
    int transactions = store.transactions().size();
    synchronized (this) {
      set("holdfast.seq", "The last commit", info.seq());
      set("holdfast.objects", "Readable objects", info.objects());
      set("holdfast.storage.bytes", "Space taken", info.bytes());
      set("holdfast.transactions", "Open transactions", transactions);
      set("holdfast.replicas", "Registered replicas", replicas.size());
      set(
          "holdfast.replicas.unreported",
          "Replicas that keep all garbage until they report",
          replicas.stream().filter(RegistrationInfo::unreported).count());
      set(
          "holdfast.replicas.holdings",
          "Objects that replicas hold directly",
          replicas.stream().mapToLong(RegistrationInfo::holdings).sum());
      set(
          "holdfast.collector.active",
          "1 while the collector works",
          collector.phase() == CollectorStatus.Phase.IDLE ? 0 : 1);
      set("holdfast.collector.prt", "Entries in the pruned reference table", collector.prt());
      set("holdfast.collector.cot", "Entries in the created object table", collector.cot());
      set("holdfast.collector.irl", "Entries in the incoming-reference lists", collector.irl());
      collector.collections().stream()
          .filter(report -> !counted.contains(report))
          .forEach(this::count);
      counted = new HashSet<>(collector.collections());
      remember(
          new ServiceHistory.Sample(
              clock.instant().truncatedTo(ChronoUnit.MILLIS),
              info.seq(),
              info.objects(),
              info.bytes(),
              collector.prt(),
              collector.cot(),
              collector.irl()));
    }
  }

  @SuppressWarnings("ReferenceEquality") // the very same store
  boolean isOf(ObjectStore other) {
    return store == other;
  }

  void remove() {
    meters.forEach(registry::remove);
  }

  private void remember(ServiceHistory.Sample sample) {
    if (samples.isEmpty()
        || Duration.between(samples.getLast().time(), sample.time()).compareTo(SAMPLE_GAP) >= 0) {
      samples.add(sample);
      while (samples.getFirst().time().isBefore(sample.time().minus(REMEMBERED))) {
        samples.removeFirst();
      }
    }
  }

  private void count(CollectionReport report) {
    collections.record(report.millis(), TimeUnit.MILLISECONDS);
    failedCollections.increment(report.outcome() == CollectionReport.Outcome.FAILED ? 1 : 0);
    reclaimed.increment((double) report.reclaimed());
    freed.increment((double) report.freedBytes());
  }

  private void set(String name, String description, long value) {
    gauges
        .computeIfAbsent(
            name,
            key -> {
              AtomicLong current = new AtomicLong();
              keep(
                  Gauge.builder(name, current, AtomicLong::doubleValue)
                      .description(description)
                      .tags(tags)
                      .register(registry));
              return current;
            })
        .set(value);
  }

  private Counter counter(String name, String description) {
    return keep(Counter.builder(name).description(description).tags(tags).register(registry));
  }

  private Timer timer(Timer.Builder builder) {
    return keep(builder.tags(tags).register(registry));
  }

  private <M extends Meter> M keep(M meter) {
    meters.add(meter);
    return meter;
  }
}
