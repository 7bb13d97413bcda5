package dev.holdfast.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.testing.SimulatedStorage;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;

/** Takes and restores backups of a simulated engine. */
final class Backed {
  private Backed() {}

  static byte[] up(SimulatedEngine sim) {
    return up(sim, -1, () -> {});
  }

  /** Runs something in the nth write to the client, counting from 0, as if that were slow. */
  static byte[] up(SimulatedEngine sim, int nth, Runnable meanwhile) {
    ByteArrayOutputStream file =
        new ByteArrayOutputStream() {
          private int writes;

          @Override
          public void write(byte[] bytes, int offset, int length) {
            if (writes++ == nth) {
              meanwhile.run();
            }
            super.write(bytes, offset, length);
          }
        };
    try {
      sim.engine.backUp(file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return file.toByteArray();
  }

  static SimulatedEngine restore(byte[] file) {
    SimulatedStorage storage = new SimulatedStorage();
    restore(file, storage);
    SimulatedEngine copy = new SimulatedEngine();
    copy.open(storage.crash());
    copy.assertSound();
    return copy;
  }

  static void restore(byte[] file, SimulatedStorage storage) {
    try {
      Engine.restore(new ByteArrayInputStream(file), storage);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Every readable object, with its id and version. */
  static List<StoredObject> contents(SimulatedEngine sim) {
    List<StoredObject> all = new ArrayList<>();
    for (long id : sim.storage.recordIds()) {
      try {
        all.add(sim.read(id));
      } catch (StoreException e) {
        assertThat(e.code()).isEqualTo(ErrorCode.NOT_FOUND);
      }
    }
    return all;
  }
}
