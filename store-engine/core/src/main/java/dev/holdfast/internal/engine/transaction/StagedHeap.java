package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.store.error.StoreException;
import java.util.HashMap;
import java.util.Map;

/**
 * Bounds the memory that the updates and reads of all open transactions take together. A
 * transaction that is alone has only its own limit. Thread-safe.
 */
final class StagedHeap {
  private final long limit;
  private final Map<String, Long> byTransaction = new HashMap<>();
  private long total;

  StagedHeap(long limit) {
    this.limit = limit;
  }

  /** Sets a transaction's share. It refuses to grow the share if others need the room. */
  synchronized void resize(String transaction, long bytes) {
    long before = byTransaction.getOrDefault(transaction, 0L);
    long others = total - before;
    if (bytes > before && others > 0 && others + bytes > limit) {
      throw StoreException.tooMany(
          "the service has reached its limit of %d MiB for the updates and reads staged in all open transactions, a quarter of the heap; try again when one has ended"
              .formatted(limit >> 20));
    }
    total = others + bytes;
    byTransaction.put(transaction, bytes);
    byTransaction.remove(transaction, 0L);
  }
}
