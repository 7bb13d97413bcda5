package dev.holdfast.internal.xodus;

import dev.holdfast.internal.store.spi.PersistenceManager.RecordVisitor;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.nio.ByteBuffer;
import java.util.Arrays;
import jetbrains.exodus.ArrayByteIterable;
import jetbrains.exodus.ByteIterable;
import jetbrains.exodus.env.Cursor;
import jetbrains.exodus.env.Store;
import jetbrains.exodus.env.Transaction;
import org.jspecify.annotations.Nullable;

/** Records by id, in {@link Pack}s. Thread-safe; the transactions passed in are not. */
final class RecordTable {
  private final Store store;
  private final Chunks chunks;

  RecordTable(Store store, Chunks chunks) {
    this.store = store;
    this.chunks = chunks;
  }

  void read(Transaction transaction, long[] ids, RecordVisitor visitor) {
    int next = 0;
    while (next < ids.length) {
      long number = Pack.numberOf(ids[next]);
      Pack pack = new Pack(transaction, store.get(transaction, Keys.ofPack(number)));
      for (; next < ids.length && Pack.numberOf(ids[next]) == number; next++) {
        if (!visit(transaction, pack, ids[next], visitor)) {
          return;
        }
      }
    }
  }

  void scan(Transaction transaction, long fromId, long toId, RecordVisitor visitor) {
    try (Cursor cursor = store.openCursor(transaction)) {
      ByteIterable start = Keys.ofPack(Pack.numberOf(Math.max(0, fromId)));
      for (boolean on = cursor.getSearchKeyRange(start) != null; on; on = cursor.getNext()) {
        long number = Keys.packNumber(cursor.getKey());
        if (Pack.idOf(number, 0) >= toId) {
          return;
        }
        Pack pack = new Pack(transaction, cursor.getValue());
        for (int slot = 0; slot < Pack.SLOTS; slot++) {
          long id = Pack.idOf(number, slot);
          if (id >= fromId && id < toId && !visit(transaction, pack, id, visitor)) {
            return;
          }
        }
      }
    }
  }

  void write(Transaction transaction, WriteBatch batch) {
    Editor editor = new Editor(transaction);
    batch.deletedRecords().forEach(id -> editor.set(id, null));
    batch.records().forEach(editor::set);
    editor.flush();
  }

  private boolean visit(Transaction transaction, Pack pack, long id, RecordVisitor visitor) {
    Cell cell = pack.cell(Pack.slotOf(id));
    if (cell == null) {
      return true;
    }
    return visitor.visit(
        id,
        cell.isInline()
            ? cell.inlineValue()
            : chunks.read(transaction, Keys.recordOwner(id), cell.chunkedLength()));
  }

  /** Gathers the changes to one pack, and stores it when a change to another comes. */
  private final class Editor {
    private final Transaction transaction;
    private final byte[] @Nullable [] added = new byte[Pack.SLOTS][];
    private long number = -1;
    private Pack kept;
    private boolean changed;

    Editor(Transaction transaction) {
      this.transaction = transaction;
      this.kept = new Pack(transaction, null);
    }

    void set(long id, byte @Nullable [] record) {
      if (Pack.numberOf(id) != number) {
        flush();
        number = Pack.numberOf(id);
        kept = new Pack(transaction, store.get(transaction, Keys.ofPack(number)));
      }
      Cell old = kept.remove(Pack.slotOf(id));
      if (old != null && !old.isInline()) {
        chunks.delete(transaction, Keys.recordOwner(id), old.chunkedLength());
      }
      added[Pack.slotOf(id)] = record;
      changed |= old != null || record != null;
    }

    void flush() {
      if (changed) {
        byte[] pack = encode();
        if (pack.length == Pack.HEADER_BYTES) {
          store.delete(transaction, Keys.ofPack(number));
        } else {
          store.put(transaction, Keys.ofPack(number), new ArrayByteIterable(pack));
        }
        Arrays.fill(added, null);
        changed = false;
      }
    }

    private byte[] encode() {
      int size = Pack.HEADER_BYTES + kept.cellBytes();
      int inline = 0;
      for (int slot = 0; slot < Pack.SLOTS; slot++) {
        byte[] record = added[slot];
        if (record != null) {
          boolean fits =
              record.length <= Cell.MAX_INLINE_BYTES
                  && size + Cell.inlineSize(record) <= Pack.BUDGET_BYTES;
          size += fits ? Cell.inlineSize(record) : Cell.CHUNKED_SIZE;
          inline |= fits ? 1 << slot : 0;
        }
      }
      ByteBuffer out = ByteBuffer.allocate(size);
      out.position(Pack.HEADER_BYTES);
      int present = 0;
      for (int slot = 0; slot < Pack.SLOTS; slot++) {
        Cell cell = kept.cell(slot);
        byte[] record = added[slot];
        if (cell != null) {
          cell.copyTo(out);
        } else if (record == null) {
          continue;
        } else if ((inline & (1 << slot)) != 0) {
          Cell.putInline(out, record);
        } else {
          Cell.putChunked(out, record);
          chunks.put(transaction, Keys.recordOwner(Pack.idOf(number, slot)), record);
        }
        present |= 1 << slot;
      }
      out.putShort(0, (short) present);
      return out.array();
    }
  }
}
