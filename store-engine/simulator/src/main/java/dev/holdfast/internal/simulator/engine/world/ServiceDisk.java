package dev.holdfast.internal.simulator.engine.world;

import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.WriteBatch;

/** The disk on which one simulated service keeps its data. It starts empty. */
@FunctionalInterface
public interface ServiceDisk {
  /** Opens the storage. The previously opened storage has been closed. */
  PersistenceManager open();

  /**
   * Writes a batch that the engine will be told has failed. If possible, the disk should leave the
   * batch unsynced, so that recovery or the next opening may take it back.
   */
  default void writeUnsynced(PersistenceManager storage, WriteBatch batch) {
    storage.write(batch);
  }
}
