package dev.holdfast.internal.client.cache;

import dev.holdfast.internal.engine.format.IdBits;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.engine.format.PackedObjects;
import dev.holdfast.internal.store.fetch.Graph;
import java.util.ArrayList;
import java.util.List;

/** The answer to one fetch, ready for a cache, with its records' ids and their heap estimate. */
public record FetchedRecords(
    List<PackedObject> records, List<Graph.Edge> frontier, IdBits ids, long weight) {
  /** Smaller answers are copied: the few records used would keep their shared arrays in memory. */
  private static final int FEWEST_SHARED = 1_024;

  /** Whether the program is expected to use most records of an answer. */
  public enum Use {
    /** The walk has used its earlier answers, so the records may stay in shared arrays. */
    LIKELY,
    UNKNOWN
  }

  public static FetchedRecords of(Graph graph, Use use) {
    List<PackedObject> records = PackedObjects.in(graph);
    if (use == Use.UNKNOWN || records.size() < FEWEST_SHARED) {
      records = new ArrayList<>(records);
      records.replaceAll(PackedObject::unshared);
    }
    IdBits ids = new IdBits();
    long weight = 0;
    for (PackedObject record : records) {
      ids.add(record.id());
      weight += HeapEstimates.ofCached(record);
    }
    return new FetchedRecords(records, graph.frontier(), ids, weight);
  }
}
