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
    byte[] encoded;
    if (value.length <= TreeValue.MAX_INLINE_BYTES) {
      encoded = new byte[TreeValue.HEADER_BYTES + value.length];
      TreeValue.putInline(encoded, 0, value, 0, value.length);
    } else {
      encoded = new byte[TreeValue.CHUNKED_SIZE];
      TreeValue.putChunked(encoded, 0, value.length);
      chunks.put(transaction, TreeKeys.entryOwner(key), value);
    }
    store.put(transaction, TreeKeys.ofEntry(key), new ArrayByteIterable(encoded));
  }

  /** Deletes the entry's chunks if it has any, and returns whether the entry exists. */
  private boolean releaseChunks(Transaction transaction, String key) {
    ByteIterable stored = store.get(transaction, TreeKeys.ofEntry(key));
    if (stored == null) {
      return false;
    }
    byte[] encoded = checkedBytes(stored);
    if (TreeValue.inlineLength(encoded, 0) == 0) {
      chunks.delete(transaction, TreeKeys.entryOwner(key), TreeValue.chunkedLength(encoded, 0));
    }
    return true;
  }

  private byte[] value(Transaction transaction, String key, ByteIterable stored) {
    byte[] encoded = checkedBytes(stored);
    int length = TreeValue.inlineLength(encoded, 0);
    return length > 0
        ? Arrays.copyOfRange(encoded, TreeValue.HEADER_BYTES, TreeValue.HEADER_BYTES + length)
        : chunks.read(transaction, TreeKeys.entryOwner(key), TreeValue.chunkedLength(encoded, 0));
  }

  private static byte[] checkedBytes(ByteIterable stored) {
    byte[] encoded = stored.getBytesUnsafe();
    TreeValue.size(encoded, 0, stored.getLength());
    return encoded;
  }
}
