package dev.holdfast.internal.simulator.engine.world;

import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Wraps a storage to inject faults, and to let others run just before and after each read. */
final class FaultyStorage implements PersistenceManager {
  private final ServiceDisk disk;
  private final PersistenceManager storage;
  private final FaultPlan faults;
  private final Runnable pause;
  private final Consumer<WriteBatch> onWrite;
  private boolean closed;

  /** {@code pause} runs wherever another thread could run, and throws once the power is cut. */
  FaultyStorage(ServiceDisk disk, FaultPlan faults, Runnable pause, Consumer<WriteBatch> onWrite) {
    this.onWrite = onWrite;
    this.disk = disk;
    this.storage = disk.open();
    this.faults = faults;
    this.pause = pause;
  }

  @Override
  public void readRecords(long[] ids, RecordVisitor visitor) {
    beforeRead();
    storage.readRecords(ids, (id, record) -> visitor.visit(id, garble(record)));
    pause.run();
  }

  @Override
  public void scanRecords(long fromId, long toId, RecordVisitor visitor) {
    beforeRead();
    storage.scanRecords(fromId, toId, (id, record) -> visitor.visit(id, garble(record)));
    pause.run();
  }

  @Override
  public byte @Nullable [] readEntry(String key) {
    beforeRead();
    byte[] value = storage.readEntry(key);
    pause.run();
    return value == null ? null : garble(value);
  }

  @Override
  public void scanEntries(String fromKey, String toKey, EntryVisitor visitor) {
    beforeRead();
    storage.scanEntries(fromKey, toKey, (key, value) -> visitor.visit(key, garble(value)));
    pause.run();
  }

  @Override
  public void write(WriteBatch batch) {
    onWrite.accept(batch);
    pause.run();
    try {
      writeOrFail(batch);
      faults.writeSucceeded();
    } catch (StorageException e) {
      faults.writeFailed();
      // Readers can meet the batch before the writer knows that it failed.
      pause.run();
      throw e;
    }
  }

  @Override
  public void recover() {
    pause.run();
    if (faults.strikes(Situation.RECOVERY_FAILED)) {
      throw failed("recovery");
    }
    storage.recover();
  }

  @Override
  public boolean compact() {
    pause.run();
    if (faults.strikes(Situation.WRITE_FAILED)) {
      faults.writeFailed();
      throw failed("compaction");
    }
    return storage.compact();
  }

  @Override
  public long sizeBytes() {
    return storage.sizeBytes();
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      storage.close();
    }
  }

  private void writeOrFail(WriteBatch batch) {
    if (faults.strikes(Situation.DISK_FULL)) {
      throw StorageException.full("the " + FaultPlan.MARKER + " disk is full", null);
    }
    if (faults.strikes(Situation.WRITE_FAILED)) {
      throw failed("write");
    }
    if (faults.strikes(Situation.WRITE_UNSYNCED)) {
      disk.writeUnsynced(storage, batch);
      throw failed("sync");
    }
    storage.write(batch);
  }

  private void beforeRead() {
    pause.run();
    if (faults.strikes(Situation.READ_FAILED)) {
      throw failed("read");
    }
  }

  private byte[] garble(byte[] value) {
    if (faults.strikes(Situation.READ_GARBLED)) {
      value[value.length / 2] ^= 1;
    }
    return value;
  }

  private static StorageException failed(String what) {
    return StorageException.unavailable("the " + FaultPlan.MARKER + " " + what + " failed", null);
  }
}
