package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.set;
import static dev.holdfast.internal.store.error.ErrorCode.UNAVAILABLE;

import dev.holdfast.internal.engine.state.StorePosition;
import dev.holdfast.internal.store.spi.WriteBatch;
import dev.holdfast.internal.testing.SimulatedScheduler;
import dev.holdfast.internal.testing.WriteFault;
import java.io.ByteArrayOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The storage is changed behind the engine's back. */
class ForeignChangesTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  @Test
  void storageThatWasSetBackStopsTheServiceAtItsRecovery() {
    long id = sim.root("home");
    byte[] earlier = sim.storage.readEntry(StorePosition.KEY);
    sim.commit(set(id, "n", 1));
    sim.storage.write(new WriteBatch().putEntry(StorePosition.KEY, earlier));
    sim.storage.failNextWrite(WriteFault.unavailable(WriteFault.Effect.ABSENT));

    assertRefused(UNAVAILABLE, () -> sim.commit(set(id, "n", 2)));

    assertRefused(UNAVAILABLE, () -> sim.commit(set(id, "n", 3))).hasMessageContaining("set back");
  }

  @Test
  void backupFailsOnARecordThatAnotherServerWrote() {
    long id = sim.root("home");
    Engine first = sim.engine;
    SimulatedScheduler firstScheduler = sim.scheduler;
    sim.open(sim.storage);
    sim.commit(set(id, "n", 1));
    firstScheduler.hold("timer");

    assertRefused(UNAVAILABLE, () -> first.backUp(new ByteArrayOutputStream()))
        .hasMessageContaining("another server");
  }
}
