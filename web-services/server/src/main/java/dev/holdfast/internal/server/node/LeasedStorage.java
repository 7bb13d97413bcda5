package dev.holdfast.internal.server.node;

import dev.holdfast.internal.store.spi.ForwardingStorage;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.WriteBatch;
import org.jspecify.annotations.Nullable;

/**
 * A store that is used only under a lease. The database's fence keeps out late writes, but a late
 * read would show the next owner's changes and sweeps. So each read counts only if the lease still
 * holds after it. Thread-safe.
 */
public final class LeasedStorage extends ForwardingStorage {
  private final Lease lease;

  public LeasedStorage(PersistenceManager storage, Lease lease) {
    super(storage);
    this.lease = lease;
  }

  @Override
  public void readRecords(long[] ids, RecordVisitor visitor) {
    read(() -> super.readRecords(ids, visitor));
  }

  @Override
  public void scanRecords(long fromId, long toId, RecordVisitor visitor) {
    read(() -> super.scanRecords(fromId, toId, visitor));
  }

  @Override
  public byte @Nullable [] readEntry(String key) {
    try {
      return super.readEntry(key);
    } finally {
      lease.check();
    }
  }

  @Override
  public void scanEntries(String fromKey, String toKey, EntryVisitor visitor) {
    read(() -> super.scanEntries(fromKey, toKey, visitor));
  }

  @Override
  public void write(WriteBatch batch) {
    lease.check();
    super.write(batch);
  }

  @Override
  public void recover() {
    lease.check();
    super.recover();
  }

  /** Checks the lease even after a failed read, since the next owner may be the cause. */
  private void read(Runnable reading) {
    try {
      reading.run();
    } finally {
      lease.check();
    }
  }
}
