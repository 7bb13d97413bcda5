package dev.holdfast.internal.conformance;

import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.internal.testing.WriteFault;

class SimulatedStorageConformanceTest extends PersistenceManagerContract {
  private SimulatedStorage storage = new SimulatedStorage();

  @Override
  protected PersistenceManager open() {
    storage = storage.crash();
    return storage;
  }

  @Override
  protected void failNextWrite() {
    storage.failNextWrite(WriteFault.unavailable(WriteFault.Effect.APPLIED));
  }
}
