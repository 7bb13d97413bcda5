package dev.holdfast.internal.xodus;

import jetbrains.exodus.ArrayByteIterable;
import jetbrains.exodus.ByteIterable;
import jetbrains.exodus.env.Store;
import jetbrains.exodus.env.Transaction;

/**
 * Stores the values that are not inline in chunks, since no Xodus value may outgrow a log file.
 *
 * <p>When a deletion leaves a node of the trie with one child, Xodus merges the two and forgets to
 * count the child as dead. That child must never be large. So each value's chunks hang under a node
 * with a one-byte marker, and shrink to such a marker before they are deleted.
 */
final class Chunks {
  private static final int CHUNK_BYTES = 64 << 10;

  private final ByteIterable marker = new ArrayByteIterable(new byte[1]);
  private final Store store;

  Chunks(Store store) {
    this.store = store;
  }

  byte[] read(Transaction transaction, byte[] owner, int length) {
    byte[] value = new byte[length];
    LogPages pages = new LogPages(transaction);
    for (int offset = 0; offset < length; offset += CHUNK_BYTES) {
      ByteIterable chunk = store.get(transaction, key(owner, offset));
      if (chunk == null || chunk.getLength() != Math.min(CHUNK_BYTES, length - offset)) {
        throw TreeValue.damaged();
      }
      byte[] array = pages.arrayWith(chunk);
      System.arraycopy(array, pages.offset(), value, offset, chunk.getLength());
    }
    return value;
  }

  void put(Transaction transaction, byte[] owner, byte[] value) {
    store.put(transaction, new ArrayByteIterable(owner), marker);
    ByteIterable whole = new ArrayByteIterable(value);
    for (int offset = 0; offset < value.length; offset += CHUNK_BYTES) {
      int length = Math.min(CHUNK_BYTES, value.length - offset);
      // A view: copies would double the memory that a large value takes until the commit.
      ByteIterable chunk = length == value.length ? whole : whole.subIterable(offset, length);
      store.put(transaction, key(owner, offset), chunk);
    }
  }

  void delete(Transaction transaction, byte[] owner, int length) {
    for (int offset = 0; offset < length; offset += CHUNK_BYTES) {
      store.put(transaction, key(owner, offset), marker);
    }
    for (int offset = 0; offset < length; offset += CHUNK_BYTES) {
      store.delete(transaction, key(owner, offset));
    }
    store.delete(transaction, new ArrayByteIterable(owner));
  }

  private static ByteIterable key(byte[] owner, int offset) {
    return TreeKeys.ofChunk(owner, offset / CHUNK_BYTES);
  }
}
