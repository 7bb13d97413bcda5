package dev.holdfast.internal.client.cache;

import dev.holdfast.internal.engine.format.IdBits;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.engine.format.PackedObjects;
import dev.holdfast.internal.store.fetch.Graph;
import java.util.ArrayList;
import java.util.List;

/**
 * The answer to one fetch, ready for a cache.
 *
 * @param ids of the records
 * @param weight of the records in a cache
 */
public record FetchedRecords(
    List<PackedObject> records, List<Graph.Edge> frontier, IdBits ids, long weight) {
  /** Few objects of a small answer may be used, and each would keep its neighbours in memory. */
  private static final int FEWEST_SHARED = 1_024;

  /** What is known of the use of an answer. */
  public enum Use {
    /** A walk has earned it by using its earlier ones, so its records may share their arrays. */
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
