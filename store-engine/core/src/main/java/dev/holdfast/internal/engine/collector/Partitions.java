package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Store;
import java.util.NavigableMap;
import java.util.TreeMap;

/** The division of ids into partitions. */
record Partitions(int size) {
  static Partitions of(Store store) {
    return new Partitions(store.header().partitionSize());
  }

  long of(long id) {
    return id >>> Integer.numberOfTrailingZeros(size);
  }

  /** Returns the given ids that lie in a partition. */
  IdSet within(long partition, IdSet ids) {
    return ids.between(partition * size, (partition + 1) * size);
  }

  IdSet readableIn(long partition, Store store) {
    return store.readableBetween(partition * size, (partition + 1) * size);
  }

  /** Groups the ids by partition, and leaves out empty partitions. */
  NavigableMap<Long, IdSet> split(IdSet ids) {
    NavigableMap<Long, IdSet> parts = new TreeMap<>();
    ids.forEachBlock(size, partition -> parts.put(partition, within(partition, ids)));
    return parts;
  }

  /** Adds the object's targets that lie outside its partition to {@code outgoing}. */
  void addOutgoing(long source, long[] targets, IdSet outgoing) {
    for (long target : targets) {
      if (of(target) != of(source)) {
        outgoing.add(target);
      }
    }
  }
}
