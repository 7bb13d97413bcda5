package dev.holdfast.internal.simulator.engine.world;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.WriteBatch;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.internal.testing.WriteFault;

/** A disk in memory, which may lose writes that were not synced. */
public final class SimulatedDisk implements ServiceDisk {
  private final SeededRandom random;
  private SimulatedStorage current = new SimulatedStorage();

  public SimulatedDisk(long seed) {
    random = new SeededRandom(~seed);
  }

  @Override
  public PersistenceManager open() {
    current = random.oneIn(3) ? current.crashKeepingUnsynced() : current.crash();
    return current;
  }

  @Override
  public void writeUnsynced(PersistenceManager storage, WriteBatch batch) {
    current.failNextWrite(
        WriteFault.unavailable(
            random.oneIn(2)
                ? WriteFault.Effect.APPLIED
                : WriteFault.Effect.APPLIED_UNTIL_RECOVERY));
    storage.write(batch);
  }
}
