package dev.holdfast.internal.xodus;

import dev.holdfast.internal.store.spi.PersistenceManager.EntryVisitor;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.Arrays;
import jetbrains.exodus.ArrayByteIterable;
import jetbrains.exodus.ByteIterable;
import jetbrains.exodus.env.Cursor;
import jetbrains.exodus.env.Store;
import jetbrains.exodus.env.Transaction;
import org.jspecify.annotations.Nullable;

/** Entries by key, one {@link TreeValue} each. Thread-safe; the transactions passed in are not. */
final class EntryTable {
  private final Store store;
  private final Chunks chunks;

  EntryTable(Store store, Chunks chunks) {
    this.store = store;
    this.chunks = chunks;
  }

  byte @Nullable [] read(Transaction transaction, String key) {
    ByteIterable stored = store.get(transaction, TreeKeys.ofEntry(key));
    return stored == null ? null : value(transaction, key, stored);
  }

  void scan(Transaction transaction, String fromKey, String toKey, EntryVisitor visitor) {
    try (Cursor cursor = store.openCursor(transaction)) {
      ByteIterable start = TreeKeys.ofEntry(fromKey.isEmpty() ? " " : fromKey);
      for (boolean on = cursor.getSearchKeyRange(start) != null; on; on = cursor.getNext()) {
        String key = TreeKeys.entryKey(cursor.getKey());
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
        store.delete(transaction, TreeKeys.ofEntry(key));
      }
    }
    batch.entries().forEach((key, value) -> put(transaction, key, value));
  }

  private void put(Transaction transaction, String key, byte[] value) {
    releaseChunks(transaction, key);
    byte[] cell;
    if (value.length <= TreeValue.MAX_INLINE_BYTES) {
      cell = new byte[TreeValue.HEADER_BYTES + value.length];
      TreeValue.putInline(cell, 0, value, 0, value.length);
    } else {
      cell = new byte[TreeValue.CHUNKED_SIZE];
      TreeValue.putChunked(cell, 0, value.length);
      chunks.put(transaction, TreeKeys.entryOwner(key), value);
    }
    store.put(transaction, TreeKeys.ofEntry(key), new ArrayByteIterable(cell));
  }

  /** Returns whether the entry exists. */
  private boolean releaseChunks(Transaction transaction, String key) {
    ByteIterable stored = store.get(transaction, TreeKeys.ofEntry(key));
    if (stored == null) {
      return false;
    }
    byte[] cell = cell(stored);
    if (TreeValue.inlineLength(cell, 0) == 0) {
      chunks.delete(transaction, TreeKeys.entryOwner(key), TreeValue.chunkedLength(cell, 0));
    }
    return true;
  }

  private byte[] value(Transaction transaction, String key, ByteIterable stored) {
    byte[] cell = cell(stored);
    int length = TreeValue.inlineLength(cell, 0);
    return length > 0
        ? Arrays.copyOfRange(cell, TreeValue.HEADER_BYTES, TreeValue.HEADER_BYTES + length)
        : chunks.read(transaction, TreeKeys.entryOwner(key), TreeValue.chunkedLength(cell, 0));
  }

  private static byte[] cell(ByteIterable stored) {
    byte[] cell = stored.getBytesUnsafe();
    TreeValue.size(cell, 0, stored.getLength());
    return cell;
  }
}
