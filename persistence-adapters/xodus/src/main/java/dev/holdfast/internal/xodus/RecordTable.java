package dev.holdfast.internal.xodus;

import dev.holdfast.internal.store.spi.PersistenceManager.RecordVisitor;
import dev.holdfast.internal.store.spi.RecordChanges;
import jetbrains.exodus.ByteIterable;
import jetbrains.exodus.env.Cursor;
import jetbrains.exodus.env.Store;
import jetbrains.exodus.env.Transaction;

/** Records by id, in {@link Pack}s and {@link Block}s. Thread-safe, unlike the transactions. */
final class RecordTable {
  private final Store store;
  private final Chunks chunks;
  private final ValueArrays arrays = new ValueArrays();

  RecordTable(Store store, Chunks chunks) {
    this.store = store;
    this.chunks = chunks;
  }

  void read(Transaction transaction, long[] ids, RecordVisitor visitor) {
    PackFinder finder = new PackFinder(store, transaction);
    int next = 0;
    while (next < ids.length) {
      long number = Pack.numberOf(ids[next]);
      Pack pack = finder.find(number);
      for (; next < ids.length && Pack.numberOf(ids[next]) == number; next++) {
        if (!visit(transaction, pack, ids[next], visitor)) {
          return;
        }
      }
    }
  }

  void scan(Transaction transaction, long fromId, long toId, RecordVisitor visitor) {
    Pack pack = new Pack(transaction);
    long firstWanted = Pack.numberOf(Math.max(0, fromId));
    try (Cursor cursor = store.openCursor(transaction)) {
      ByteIterable start = TreeKeys.ofPack(Block.firstPack(firstWanted));
      for (boolean on = cursor.getSearchKeyRange(start) != null; on; on = cursor.getNext()) {
        long first = TreeKeys.packNumber(cursor.getKey());
        if (Pack.idOf(first, 0) >= toId) {
          return;
        }
        ByteIterable value = cursor.getValue();
        boolean isBlock = first == Block.firstPack(first) && pack.openBlock(value);
        long end = first + (isBlock ? Block.PACKS : 1);
        for (long number = Math.max(first, firstWanted); number < end; number++) {
          if (isBlock) {
            pack.loadFromBlock(number);
          } else {
            pack.load(value);
          }
          if (!visitAll(transaction, pack, number, fromId, toId, visitor)) {
            return;
          }
        }
      }
    }
  }

  /** Applies the changes, and runs {@code beforeBlock} before each block is stored. */
  void write(Transaction transaction, RecordChanges changes, Runnable beforeBlock) {
    if (changes.size() > 0) {
      new RecordEditor(store, chunks, transaction, changes, arrays.nextWrite(), beforeBlock)
          .apply();
    }
  }

  private boolean visitAll(
      Transaction transaction,
      Pack pack,
      long number,
      long fromId,
      long toId,
      RecordVisitor visitor) {
    for (int slot = 0; slot < Pack.SLOTS; slot++) {
      long id = Pack.idOf(number, slot);
      if (id >= fromId && id < toId && !visit(transaction, pack, id, visitor)) {
        return false;
      }
    }
    return true;
  }

  private boolean visit(Transaction transaction, Pack pack, long id, RecordVisitor visitor) {
    int slot = Pack.slotOf(id);
    if (pack.valueSize(slot) == 0) {
      return true;
    }
    int length = pack.inlineLength(slot);
    return length > 0
        ? visitor.visitShared(
            id, pack.array(), pack.valueStart(slot) + TreeValue.HEADER_BYTES, length)
        : visitor.visit(
            id, chunks.read(transaction, TreeKeys.recordOwner(id), pack.chunkedLength(slot)));
  }
}
