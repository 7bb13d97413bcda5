package dev.holdfast.internal.benchmarks.report;

import java.util.List;

/** Holdfast's performance targets. */
public final class Targets {
  private static final String ANY = ".*";
  private static final String HOLDFAST = "holdfast";
  private static final String WITH_HISTORY = "with history";
  private static final String H2 = "holdfast-h2";

  private static final String POSTGRES = "holdfast-postgres";
  private static final String[] OBJECT_STORES = {"eclipsestore", "entity-store", "hibernate"};

  public static final List<Target> ALL =
      List.of(
          on("Insert, to the best object store", Metric.INSERT)
              .atLeast(1.5, HOLDFAST, OBJECT_STORES)
              .aiming(3),
          on("Insert, to the best object store, cold", Metric.COLD_INSERT)
              .atLeast(1.5, HOLDFAST, OBJECT_STORES)
              .aiming(3),
          on("Traversal, to the best object store", Metric.TRAVERSAL)
              .atLeast(2, HOLDFAST, OBJECT_STORES)
              .aiming(5),
          on("Traversal, to the best object store, cold", Metric.COLD_TRAVERSAL)
              .atLeast(2, HOLDFAST, OBJECT_STORES)
              .aiming(5),
          on("Insert, to ObjectBox, cold", Metric.COLD_INSERT)
              .atLeast(0.4, HOLDFAST, "objectbox")
              .aiming(1),
          on("Traversal, to ObjectBox, cold", Metric.COLD_TRAVERSAL)
              .atLeast(0.35, HOLDFAST, "objectbox")
              .aiming(1),
          on("Insert, to the hand-written loop, cold", Metric.COLD_INSERT)
              .atLeast(0.5, HOLDFAST, "loop")
              .aiming(0.8),
          on("Traversal, to the hand-written loop, cold", Metric.COLD_TRAVERSAL)
              .atLeast(0.5, HOLDFAST, "loop")
              .aiming(0.8),
          on("Bytes allocated an object, insert", Metric.INSERT_BYTES)
              .atMost(600, HOLDFAST)
              .aiming(300),
          on("Bytes allocated an object, traversal", Metric.TRAVERSAL_BYTES)
              .atMost(500, HOLDFAST)
              .aiming(250),
          on("Time for 10 times the objects", Metric.SCALE)
              .atMost(12, "10 times", "once")
              .aiming(10),
          on("Traversal over REST, to embedded", Metric.TRAVERSAL)
              .atLeast(0.5, "holdfast-rest", HOLDFAST)
              .aiming(0.9),
          on("One-object fetch over REST, to an empty call", Metric.CALLS)
              .atLeast(0.7, "fetch", "empty")
              .aiming(0.9),
          new Work("Commits on 1 thread, to bare Xodus", Metric.COMMITS, "1 thread")
              .atLeast(0.9, HOLDFAST, "xodus")
              .aiming(1),
          new Work("Commits on 8 threads, to bare Xodus", Metric.COMMITS, "8 threads")
              .atLeast(3.5, HOLDFAST, "xodus")
              .aiming(6),
          on("Collecting half, to EclipseStore", Metric.COLLECT)
              .atLeast(1, HOLDFAST, "eclipsestore")
              .aiming(3),
          on("Clients' median beside a collection", Metric.CLIENT_MEDIAN)
              .atMost(1.1, "collecting", "idle")
              .aiming(1.03),
          on("Clients' 99th percentile beside a collection", Metric.CLIENT_P99)
              .atMost(2, "collecting", "idle")
              .aiming(1.3),
          on("Insert on H2, to Hibernate", Metric.INSERT).atLeast(1.5, H2, "hibernate").aiming(3),
          on("Traversal on H2, to Hibernate", Metric.TRAVERSAL)
              .atLeast(1.5, H2, "hibernate")
              .aiming(3),
          on("Insert on PostgreSQL, to Hibernate", Metric.INSERT)
              .atLeast(1.5, POSTGRES, "hibernate-postgres")
              .aiming(3),
          on("Traversal on PostgreSQL, to Hibernate", Metric.TRAVERSAL)
              .atLeast(1.5, POSTGRES, "hibernate-postgres")
              .aiming(3),
          new Work("Insert into a set, to Hibernate", Metric.SETS, "insert")
              .atLeast(1, HOLDFAST, "hibernate")
              .aiming(1),
          new Work("Insert into a set, to ObjectBox", Metric.SETS, "insert")
              .atLeast(0.4, HOLDFAST, "objectbox")
              .aiming(1),
          new Work("Lookup by key, to Hibernate", Metric.SETS, "lookup")
              .atLeast(2, HOLDFAST, "hibernate")
              .aiming(2),
          new Work("Lookup by key, to ObjectBox", Metric.SETS, "lookup")
              .atLeast(0.5, HOLDFAST, "objectbox")
              .aiming(1),
          new Work("First 20 of a range, to Hibernate", Metric.SETS, "range")
              .atLeast(2, HOLDFAST, "hibernate")
              .aiming(2),
          new Work("First 20 of a range, to ObjectBox", Metric.SETS, "range")
              .atLeast(0.5, HOLDFAST, "objectbox")
              .aiming(1),
          new Work("Lookup time for 10 times the members", Metric.LARGE_SET, "lookup")
              .atMost(2, "10 times", "once")
              .aiming(2),
          on("Commits with history, to without", Metric.HISTORY_COMMITS)
              .atLeast(0.8, WITH_HISTORY, "without")
              .aiming(0.8),
          on("Traversal of the past, to the present", Metric.PAST_TRAVERSAL)
              .atLeast(0.5, WITH_HISTORY, "without")
              .aiming(0.5),
          new Work("Restart time with a long history, to without", Metric.LONG_HISTORY, "restart")
              .atMost(2, WITH_HISTORY, "without")
              .aiming(2),
          new Work("Adaptive fetch time, to the best fixed size", Metric.FETCH, ".*, 20 ms")
              .atMost(1.25, "adaptive", "1", "25", "100", "250", "500", "750"),
          on("Objects fetched to touch 10", Metric.FETCHED).atMost(200, "adaptive"),
          new Work("Sync in series, to one request a commit", Metric.SYNC, "two fields")
              .atLeast(10, "series", "one by one"),
          on("Field read time, to a plain field", Metric.FIELD_READ).atMost(2, HOLDFAST, "plain"),
          on("Time for a partition in a store 10 times larger", Metric.PARTITION)
              .atMost(1.5, "20 partitions", "2 partitions"),
          new Work(
                  "Transaction time with the collector's tables",
                  Metric.TABLES,
                  "allocate|update.*")
              .atMost(1.03, "with tables", "without"),
          on("Disk", Metric.DISK).atMost(130, HOLDFAST),
          on("Disk after half is collected", Metric.DISK_LEFT).atMost(65, HOLDFAST),
          on("Commits on H2, to Hibernate", Metric.COMMITS).atLeast(1, H2, "hibernate"));

  private Targets() {}

  private static Work on(String name, Metric metric) {
    return new Work(name, metric, ANY);
  }

  private record Work(String name, Metric metric, String variants) {
    Target atLeast(double limit, String subject, String... rivals) {
      return new Target(
          name, metric, variants, subject, List.of(rivals), Target.Bound.AT_LEAST, limit, null);
    }

    Target atMost(double limit, String subject, String... rivals) {
      return new Target(
          name, metric, variants, subject, List.of(rivals), Target.Bound.AT_MOST, limit, null);
    }
  }
}
