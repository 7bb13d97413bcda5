package dev.holdfast.internal.store.collector;

import java.util.OptionalLong;

/**
 * Which collection to run.
 *
 * @param partition the only one to collect; a full pass also finds cycles across partitions
 * @param dryRun whether it only counts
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
