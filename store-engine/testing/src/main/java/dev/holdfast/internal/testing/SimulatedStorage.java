package dev.holdfast.internal.testing;

import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.function.BiPredicate;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Storage in memory that fails when and how a test says. Deterministic and thread-safe. Hooks and
 * visitors run outside its lock, so they may wait at a barrier.
 *
 * <p>A caller that breaks the contract gets an {@link AssertionError}, which is also kept in {@link
 * #violations} in case a background thread swallows it.
 */
public final class SimulatedStorage implements PersistenceManager {
  private final Contents contents;
  private final Map<Long, WriteFault> faultsByWrite = new HashMap<>();
  private final List<String> violations = new ArrayList<>();
  private volatile Consumer<WriteBatch> beforeWrite = batch -> {};
  private volatile Consumer<WriteBatch> afterWrite = batch -> {};
  private volatile Runnable beforeRead = () -> {};
  private volatile BooleanSupplier compaction = () -> false;
  private @Nullable WriteFault unrecovered;
  private WriteBatch undoUnsynced = new WriteBatch();
  private boolean writing;
  private boolean closed;
  private boolean full;
  private boolean readsFail;
  private int failingRecoveries;
  private long writes;
  private long recordsRead;
  private long compactions;

  public SimulatedStorage() {
    this(new Contents());
  }

  private SimulatedStorage(Contents contents) {
    this.contents = contents;
  }

  public void failNextWrite(WriteFault fault) {
    failWrite(1, fault);
  }

  /** Fails the nth write from now; the next one is 1. */
  public synchronized void failWrite(long nth, WriteFault fault) {
    faultsByWrite.put(writes + nth, fault);
  }

  /** Fails the next {@code count} calls of {@link #recover}. */
  public synchronized void failRecoveries(int count) {
    failingRecoveries = count;
  }

  /** Fails every read until {@link #heal}. */
  public synchronized void failReads() {
    readsFail = true;
  }

  /** Fails every write as full until {@link #heal}. Recovery succeeds meanwhile. */
  public synchronized void fillDisk() {
    full = true;
  }

  /** Cancels all faults still to come. A write that has failed still needs {@link #recover}. */
  public synchronized void heal() {
    faultsByWrite.clear();
    failingRecoveries = 0;
    readsFail = false;
    full = false;
  }

  /** Flips one bit in the middle of a record. */
  public synchronized void corruptRecord(long id) {
    contents.apply(new WriteBatch().putRecord(id, flipBit(existing(contents.records, id))));
  }

  /** Flips one bit in the middle of an entry. */
  public synchronized void corruptEntry(String key) {
    contents.apply(new WriteBatch().putEntry(key, flipBit(existing(contents.entries, key))));
  }

  public synchronized void dropRecord(long id) {
    existing(contents.records, id);
    contents.apply(new WriteBatch().deleteRecord(id));
  }

  public synchronized void dropEntry(String key) {
    existing(contents.entries, key);
    contents.apply(new WriteBatch().deleteEntry(key));
  }

  /** Sets a hook that runs in each write before anything is applied. */
  public void beforeWrite(Consumer<WriteBatch> hook) {
    beforeWrite = hook;
  }

  /** Sets a hook that runs in each successful write, once the batch is durable. */
  public void afterWrite(Consumer<WriteBatch> hook) {
    afterWrite = hook;
  }

  /** Sets the action of a compaction step, which returns whether more steps are due. */
  public void onCompact(BooleanSupplier step) {
    compaction = step;
  }

  /** Sets a hook that runs at the start of each read or scan. */
  public void beforeRead(Runnable hook) {
    beforeRead = hook;
  }

  /**
   * Cuts the power: returns a storage with the synced data, and makes this storage refuse every
   * call. Faults, hooks and counters do not carry over. It also reopens a storage that was closed.
   */
  public synchronized SimulatedStorage crash() {
    closed = true;
    return copy();
  }

  /** Returns a storage with the data that a crash would leave. This storage goes on. */
  public synchronized SimulatedStorage copy() {
    SimulatedStorage next = new SimulatedStorage(contents.copy());
    next.contents.apply(undoUnsynced);
    return next;
  }

  /** As {@link #crash}, but an unsynced batch happens to have reached the disk. */
  public synchronized SimulatedStorage crashKeepingUnsynced() {
    closed = true;
    return new SimulatedStorage(contents.copy());
  }

  /** Counts the writes tried, failed ones too. */
  public synchronized long writes() {
    return writes;
  }

  /** Counts the records handed to visitors. */
  public synchronized long recordsRead() {
    return recordsRead;
  }

  public synchronized long compactions() {
    return compactions;
  }

  public synchronized List<Long> recordIds() {
    return List.copyOf(contents.records.keySet());
  }

  public synchronized List<String> entryKeys() {
    return List.copyOf(contents.entries.keySet());
  }

  /** The ways in which callers broke the contract so far. */
  public synchronized List<String> violations() {
    return List.copyOf(violations);
  }

  public synchronized boolean isClosed() {
    return closed;
  }

  @Override
  public void readRecords(long[] ids, RecordVisitor visitor) {
    startRead();
    for (int i = 1; i < ids.length; i++) {
      require(ids[i - 1] < ids[i], "ids to read are not ascending and distinct");
    }
    for (long id : ids) {
      byte[] record = read(() -> contents.records.get(id));
      if (record != null && !visitRecord(visitor, id, record)) {
        return;
      }
    }
  }

  @Override
  public void scanRecords(long fromId, long toId, RecordVisitor visitor) {
    scan(contents.records, fromId, toId, (id, record) -> visitRecord(visitor, id, record));
  }

  @Override
  public byte @Nullable [] readEntry(String key) {
    startRead();
    byte[] value = read(() -> contents.entries.get(key));
    return value == null ? null : value.clone();
  }

  @Override
  public void scanEntries(String fromKey, String toKey, EntryVisitor visitor) {
    scan(contents.entries, fromKey, toKey, (key, value) -> visitor.visit(key, value.clone()));
  }

  @Override
  public void write(WriteBatch batch) {
    startWrite(batch);
    try {
      beforeWrite.accept(batch);
      applyOrFail(batch);
      afterWrite.accept(batch);
    } finally {
      synchronized (this) {
        writing = false;
      }
    }
  }

  @Override
  public synchronized void recover() {
    checkOpen();
    if (failingRecoveries > 0) {
      failingRecoveries--;
      throw StorageException.unavailable("the simulated recovery failed", null);
    }
    if (unrecovered != null && unrecovered.effect() == WriteFault.Effect.APPLIED_UNTIL_RECOVERY) {
      contents.apply(undoUnsynced);
    }
    undoUnsynced = new WriteBatch();
    unrecovered = null;
  }

  @Override
  public synchronized boolean compact() {
    checkOpen();
    require(!writing, "compact() during a write");
    compactions++;
    return compaction.getAsBoolean();
  }

  @Override
  public synchronized long sizeBytes() {
    checkOpen();
    return contents.sizeBytes();
  }

  @Override
  public synchronized void close() {
    closed = true;
  }

  private synchronized void startWrite(WriteBatch batch) {
    checkOpen();
    require(unrecovered == null, "write() after a failed write, without recover()");
    require(!writing, "two writes at once");
    try {
      batch.checkStorable();
    } catch (IllegalArgumentException e) {
      require(false, String.valueOf(e.getMessage()));
    }
    writing = true;
  }

  private synchronized void applyOrFail(WriteBatch batch) {
    checkOpen();
    WriteFault planned = faultsByWrite.remove(++writes);
    WriteFault fault = full ? WriteFault.full(WriteFault.Effect.ABSENT) : planned;
    if (fault == null) {
      contents.apply(batch);
      return;
    }
    if (fault.effect() != WriteFault.Effect.ABSENT) {
      undoUnsynced = contents.apply(batch);
    }
    unrecovered = fault;
    throw fault.exception();
  }

  private <K extends Comparable<K>> void scan(
      NavigableMap<K, byte[]> map, K from, K to, BiPredicate<K, byte[]> visitor) {
    startRead();
    Map.Entry<K, byte[]> next = read(() -> map.ceilingEntry(from));
    while (next != null
        && next.getKey().compareTo(to) < 0
        && visitor.test(next.getKey(), next.getValue())) {
      K last = next.getKey();
      next = read(() -> map.higherEntry(last));
    }
  }

  private boolean visitRecord(RecordVisitor visitor, long id, byte[] record) {
    synchronized (this) {
      recordsRead++;
    }
    if (id % 2 == 0) {
      return visitor.visit(id, record.clone());
    }
    // A storage may hand a record over in either way.
    byte[] shared = new byte[record.length + 2];
    System.arraycopy(record, 0, shared, 1, record.length);
    return visitor.visitShared(id, shared, 1, record.length);
  }

  private void startRead() {
    beforeRead.run();
    checkReadable();
  }

  private synchronized <T> @Nullable T read(Supplier<@Nullable T> lookup) {
    checkReadable();
    return lookup.get();
  }

  private synchronized void checkReadable() {
    checkOpen();
    if (readsFail) {
      throw StorageException.unavailable("the simulated read failed", null);
    }
  }

  private void checkOpen() {
    if (closed) {
      throw StorageException.unavailable("the simulated storage is closed or has crashed", null);
    }
  }

  private synchronized void require(boolean condition, String violation) {
    if (!condition) {
      violations.add(violation);
      throw new AssertionError("the storage contract was broken: " + violation);
    }
  }

  private static <K> byte[] existing(Map<K, byte[]> map, K key) {
    byte[] value = map.get(key);
    if (value == null) {
      throw new AssertionError("nothing is stored under " + key);
    }
    return value;
  }

  private static byte[] flipBit(byte[] value) {
    byte[] damaged = value.clone();
    damaged[damaged.length / 2] ^= 1;
    return damaged;
  }
}
