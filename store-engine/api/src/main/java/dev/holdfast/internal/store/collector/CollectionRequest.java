package dev.holdfast.internal.store.collector;

import java.util.OptionalLong;

/**
 * A request for one collection.
 *
 * @param partition the only partition to collect; empty for a full pass, which also finds cycles
 *     across partitions
 * @param dryRun whether the collection only counts the garbage
 */
public record CollectionRequest(OptionalLong partition, boolean dryRun) {
  public static final CollectionRequest FULL = new CollectionRequest(OptionalLong.empty(), false);

  public static CollectionRequest ofPartition(long partition) {
    return new CollectionRequest(OptionalLong.of(partition), false);
  }

  public CollectionRequest asDryRun() {
    return new CollectionRequest(partition, true);
  }
}
