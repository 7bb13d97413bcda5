package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.spi.WriteBatch;

/** Writes the entries that the collector needs in a store that was filled without commits. */
public final class InitialCollectorState {
  private final Partitions partitions;
  private final IdSet flagged = new IdSet();

  public InitialCollectorState(int partitionSize) {
    partitions = new Partitions(partitionSize);
  }

  /** Flags a partition that refers to others, so that it is scanned as after a crash. */
  public void note(long source, long[] targets, WriteBatch writes) {
    long partition = partitions.of(source);
    for (long target : targets) {
      if (partitions.of(target) != partition && flagged.add(partition)) {
        String key = Entries.key(IncomingReferences.FLAG, partition);
        writes.putEntry(key, Entries.seal(key, new ByteSink()));
      }
    }
  }
}
