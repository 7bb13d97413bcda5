package dev.holdfast.internal.benchmarks.report;

import java.util.List;

/** What Holdfast aims at. */
public final class Targets {
  private static final String ANY = ".*";
  private static final String HOLDFAST = "holdfast";
  private static final String H2 = "holdfast-h2";

  public static final List<Target> ALL =
      List.of(
          on("Insert, to EclipseStore", Metric.INSERT).atLeast(1.5, HOLDFAST, "eclipsestore"),
          on("Insert, to bare Xodus", Metric.INSERT).atLeast(0.4, HOLDFAST, "xodus"),
          on("Traversal, to the best object-level peer", Metric.TRAVERSAL)
              .atLeast(3, HOLDFAST, "eclipsestore", "entity-store", "hibernate"),
          on("Traversal, to bare Xodus", Metric.TRAVERSAL).atLeast(0.5, HOLDFAST, "xodus"),
          on("Traversal over REST, to embedded", Metric.TRAVERSAL)
              .atLeast(0.5, "holdfast-rest", HOLDFAST),
          new Work("Adaptive fetch time, to the best fixed size", Metric.FETCH, ".*, 20 ms")
              .atMost(1.25, "adaptive", "1", "25", "100", "250", "500", "750"),
          on("Objects fetched to touch 10", Metric.FETCHED).atMost(200, "adaptive"),
          on("Field read time, to a plain field", Metric.FIELD_READ).atMost(2, HOLDFAST, "plain"),
          new Work("Commits on 1 thread, to bare Xodus", Metric.COMMITS, "1 thread")
              .atLeast(0.7, HOLDFAST, "xodus"),
          new Work("Commits on 8 threads, to bare Xodus", Metric.COMMITS, "8 threads")
              .atLeast(2.5, HOLDFAST, "xodus"),
          on("Collecting half, to EclipseStore", Metric.COLLECT)
              .atLeast(2, HOLDFAST, "eclipsestore"),
          on("Time for a partition in a store 10 times larger", Metric.PARTITION)
              .atMost(1.5, "20 partitions", "2 partitions"),
          new Work(
                  "Transaction time with the collector's tables",
                  Metric.TABLES,
                  "allocate|update.*")
              .atMost(1.03, "with tables", "without"),
          on("Clients' median beside a collection", Metric.CLIENT_MEDIAN)
              .atMost(1.1, "collecting", "idle"),
          on("Clients' 99th percentile beside a collection", Metric.CLIENT_P99)
              .atMost(2, "collecting", "idle"),
          on("Disk", Metric.DISK).atMost(130, HOLDFAST),
          on("Disk after half is collected", Metric.DISK_LEFT).atMost(65, HOLDFAST),
          on("Insert on H2, to Hibernate", Metric.INSERT).atLeast(1, H2, "hibernate"),
          on("Traversal on H2, to Hibernate", Metric.TRAVERSAL).atLeast(1, H2, "hibernate"),
          on("Commits on H2, to Hibernate", Metric.COMMITS).atLeast(1, H2, "hibernate"),
          on("Time for 10 times the objects", Metric.SCALE).atMost(12, "10 times", "once"));

  private Targets() {}

  private static Work on(String name, Metric metric) {
    return new Work(name, metric, ANY);
  }

  private record Work(String name, Metric metric, String variants) {
    Target atLeast(double limit, String subject, String... rivals) {
      return new Target(
          name, metric, variants, subject, List.of(rivals), Target.Bound.AT_LEAST, limit);
    }

    Target atMost(double limit, String subject, String... rivals) {
      return new Target(
          name, metric, variants, subject, List.of(rivals), Target.Bound.AT_MOST, limit);
    }
  }
}
