package dev.holdfast.internal.simulator;

import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.WriteBatch;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.internal.testing.WriteFault;

/** A disk in memory, which may lose what was not synced. */
final class SimulatedDisk implements Disk {
  private final Dice dice;
  private SimulatedStorage current = new SimulatedStorage();

  SimulatedDisk(long seed) {
    dice = new Dice(~seed);
  }

  @Override
  public PersistenceManager open() {
    current = dice.oneIn(3) ? current.crashKeepingUnsynced() : current.crash();
    return current;
  }

  @Override
  public void writeUnsynced(PersistenceManager storage, WriteBatch batch) {
    current.failNextWrite(
        WriteFault.unavailable(
            dice.oneIn(2) ? WriteFault.Effect.APPLIED : WriteFault.Effect.APPLIED_UNTIL_RECOVERY));
    storage.write(batch);
  }
}
