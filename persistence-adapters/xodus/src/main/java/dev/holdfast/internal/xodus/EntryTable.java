package dev.holdfast.internal.xodus;

import dev.holdfast.internal.store.spi.PersistenceManager.EntryVisitor;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.nio.ByteBuffer;
import jetbrains.exodus.ArrayByteIterable;
import jetbrains.exodus.ByteIterable;
import jetbrains.exodus.env.Cursor;
import jetbrains.exodus.env.Store;
import jetbrains.exodus.env.Transaction;
import org.jspecify.annotations.Nullable;

/** Entries by key, one {@link Cell} each. Thread-safe; the transactions passed in are not. */
final class EntryTable {
  private final Store store;
  private final Chunks chunks;

  EntryTable(Store store, Chunks chunks) {
    this.store = store;
    this.chunks = chunks;
  }

  byte @Nullable [] read(Transaction transaction, String key) {
    ByteIterable stored = store.get(transaction, Keys.ofEntry(key));
    return stored == null ? null : value(transaction, key, stored);
  }

  void scan(Transaction transaction, String fromKey, String toKey, EntryVisitor visitor) {
    try (Cursor cursor = store.openCursor(transaction)) {
      ByteIterable start = Keys.ofEntry(fromKey.isEmpty() ? " " : fromKey);
      for (boolean on = cursor.getSearchKeyRange(start) != null; on; on = cursor.getNext()) {
        String key = Keys.entryKey(cursor.getKey());
        if (key.compareTo(toKey) >= 0
            || !visitor.visit(key, value(transaction, key, cursor.getValue()))) {
          return;
        }
      }
    }
  }

  void write(Transaction transaction, WriteBatch batch) {
    for (String key : batch.deletedEntries()) {
      if (releaseChunks(transaction, key)) {
        store.delete(transaction, Keys.ofEntry(key));
      }
    }
    batch.entries().forEach((key, value) -> put(transaction, key, value));
  }

  private void put(Transaction transaction, String key, byte[] value) {
    releaseChunks(transaction, key);
    ByteBuffer cell;
    if (value.length <= Cell.MAX_INLINE_BYTES) {
      cell = ByteBuffer.allocate(Cell.inlineSize(value));
      Cell.putInline(cell, value);
    } else {
      cell = ByteBuffer.allocate(Cell.CHUNKED_SIZE);
      Cell.putChunked(cell, value);
      chunks.put(transaction, Keys.entryOwner(key), value);
    }
    store.put(transaction, Keys.ofEntry(key), new ArrayByteIterable(cell.array(), cell.position()));
  }

  /** Returns whether the entry exists. */
  private boolean releaseChunks(Transaction transaction, String key) {
    ByteIterable stored = store.get(transaction, Keys.ofEntry(key));
    if (stored == null) {
      return false;
    }
    Cell cell = cell(stored);
    if (!cell.isInline()) {
      chunks.delete(transaction, Keys.entryOwner(key), cell.chunkedLength());
    }
    return true;
  }

  private byte[] value(Transaction transaction, String key, ByteIterable stored) {
    Cell cell = cell(stored);
    return cell.isInline()
        ? cell.inlineValue()
        : chunks.read(transaction, Keys.entryOwner(key), cell.chunkedLength());
  }

  private static Cell cell(ByteIterable stored) {
    return new Cell(stored.getBytesUnsafe(), 0, stored.getLength());
  }
}
