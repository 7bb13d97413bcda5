package dev.holdfast.internal.benchmarks.report;

/** A kind of figure. Each is one table of the report. */
public enum Metric {
  INSERT("Bulk insert", "objects/s"),
  OPEN("Reopening, which no traversal includes", "ms"),
  TRAVERSAL("Traversal after reopening", "objects/s"),
  COLD_INSERT("Opening and bulk insert, in a fresh JVM", "objects/s"),
  COLD_TRAVERSAL("Opening and traversal, in a fresh JVM", "objects/s"),
  INSERT_BYTES("Allocated by an insert", "bytes an object"),
  TRAVERSAL_BYTES("Allocated by a traversal", "bytes an object"),
  DISK("Disk", "bytes an object"),
  COMMITS("Small commits", "commits/s"),
  FIELD_READ("Field read on a loaded object", "ns"),
  FETCH("Walking a list on a server, by fetch size (Veiga)", "ms"),
  FETCHED("Objects fetched to touch 10", "objects"),
  CALLS("Calls of a server", "calls/s"),
  SYNC("Syncing a replica's outbox", "commits/s"),
  OUTBOX("A waiting commit", "bytes"),
  SMALL_HEAP_SYNC("Syncing a replica's outbox in a heap of 128 MB", "commits/s"),
  COLLECT("Collecting half of the store", "reclaimed/s"),
  DISK_LEFT("Disk after half is collected", "% of before"),
  PARTITION("Collecting one partition", "ms"),
  TABLES("Cost of the collector's tables (Amsaleg et al., 1)", "ms"),
  OFFLINE("Collecting with no clients (Amsaleg et al., 2)", "ms"),
  CLIENT_MEDIAN("Clients beside a collection, median (Amsaleg et al., 3)", "ms"),
  CLIENT_P99("Clients beside a collection, 99th percentile", "ms"),
  COLLECTOR_TIME("A collection beside clients", "ms"),
  SCALE("Ten times the objects", "ms"),
  SETS("A set with three indexes", "operations/s"),
  LARGE_SET("Ten times the members in a heap of 512 MB", "µs an operation"),
  HISTORY_COMMITS("Small commits with history", "commits/s"),
  PAST_TRAVERSAL("Traversal of the past, after reopening", "objects/s"),
  LONG_HISTORY("Many kept commits in a heap of 256 MB", "ms");

  private final String title;
  private final String unit;

  Metric(String title, String unit) {
    this.title = title;
    this.unit = unit;
  }

  String title() {
    return title;
  }

  String unit() {
    return unit;
  }
}
