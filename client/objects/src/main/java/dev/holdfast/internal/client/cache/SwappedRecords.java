package dev.holdfast.internal.client.cache;

import dev.holdfast.internal.client.swap.SwapSpace;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.engine.format.RecordCursor;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The part of the shared cache that is in the swap store. The caller holds the cache's lock. */
final class SwappedRecords {
  /** The number of reports that a cluster lasts. Meanwhile the server keeps its objects. */
  private static final int LIFETIME = 60;

  /** A swapped cluster. {@code ids} lists only those of its records that are still current. */
  private record Cluster(IdSet ids, HeldReferences held, long bornAt) {}

  private final SwapSpace space;
  private final Map<Long, Cluster> clusters = new HashMap<>();
  private final IdSet all = new IdSet();
  private long age;

  SwappedRecords(SwapSpace space) {
    this.space = space;
  }

  void add(long number, List<PackedObject> records) {
    Cluster cluster = new Cluster(new IdSet(), new HeldReferences(), age);
    RecordCursor cursor = new RecordCursor();
    for (PackedObject record : records) {
      remove(record.id());
      cluster.ids().add(record.id());
      cluster.held().add(record, cursor);
    }
    all.addAll(cluster.ids());
    clusters.put(number, cluster);
  }

  /** Returns the number of the cluster that has an object, or 0 if none has it. */
  long clusterOf(long id) {
    return !all.contains(id)
        ? 0
        : clusters.entrySet().stream()
            .filter(it -> it.getValue().ids().contains(id))
            .mapToLong(Map.Entry::getKey)
            .findFirst()
            .orElse(0);
  }

  /** Releases a cluster, and returns the ids of its records that are still current. */
  IdSet take(long number) {
    Cluster cluster = clusters.remove(number);
    if (cluster == null) {
      return new IdSet();
    }
    space.release(number);
    all.removeAll(cluster.ids());
    return cluster.ids();
  }

  void remove(long id) {
    if (!clusters.isEmpty() && all.remove(id)) {
      clusters.values().forEach(cluster -> cluster.ids().remove(id));
    }
  }

  void clear() {
    List.copyOf(clusters.keySet()).forEach(this::take);
  }

  /** Drops the clusters that are too old. */
  void age() {
    age++;
    Map.copyOf(clusters)
        .forEach(
            (number, cluster) -> {
              if (age - cluster.bornAt() > LIFETIME) {
                take(number);
              }
            });
  }

  void addHeldTo(HeldReferences held) {
    clusters.values().forEach(cluster -> held.addAll(cluster.held()));
  }
}
