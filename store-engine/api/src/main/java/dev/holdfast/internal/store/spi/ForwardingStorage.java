package dev.holdfast.internal.store.spi;

import org.jspecify.annotations.Nullable;

/** A base for storages that wrap another storage and override a few calls. */
public abstract class ForwardingStorage implements PersistenceManager {
  private final PersistenceManager storage;

  protected ForwardingStorage(PersistenceManager storage) {
    this.storage = storage;
  }

  @Override
  public void readRecords(long[] ids, RecordVisitor visitor) {
    storage.readRecords(ids, visitor);
  }

  @Override
  public void scanRecords(long fromId, long toId, RecordVisitor visitor) {
    storage.scanRecords(fromId, toId, visitor);
  }

  @Override
  public byte @Nullable [] readEntry(String key) {
    return storage.readEntry(key);
  }

  @Override
  public void scanEntries(String fromKey, String toKey, EntryVisitor visitor) {
    storage.scanEntries(fromKey, toKey, visitor);
  }

  @Override
  public void write(WriteBatch batch) {
    storage.write(batch);
  }

  @Override
  public void recover() {
    storage.recover();
  }

  @Override
  public boolean compact() {
    return storage.compact();
  }

  @Override
  public long sizeBytes() {
    return storage.sizeBytes();
  }

  @Override
  public StorageState state() {
    return storage.state();
  }

  @Override
  public void close() {
    storage.close();
  }
}
