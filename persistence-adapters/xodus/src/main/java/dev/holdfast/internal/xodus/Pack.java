package dev.holdfast.internal.xodus;

import jetbrains.exodus.ByteIterable;
import jetbrains.exodus.env.Transaction;
import org.jspecify.annotations.Nullable;

/**
 * The records of 8 neighbouring ids, stored as one value: a bit for each id that is present (2
 * bytes, lowest id in the lowest bit), and then a {@link Cell} for each.
 */
final class Pack {
  private static final int SLOT_BITS = 3;
  static final int SLOTS = 1 << SLOT_BITS;

  /** Records that would take a pack beyond this go to chunks, so that updates stay cheap. */
  static final int BUDGET_BYTES = 4096;

  static final int HEADER_BYTES = Short.BYTES;

  private final @Nullable Cell[] cells = new Cell[SLOTS];

  /** Reads a stored pack; null gives an empty one. */
  Pack(Transaction transaction, @Nullable ByteIterable stored) {
    if (stored == null) {
      return;
    }
    byte[] bytes = Pages.bytesOf(transaction, stored);
    int limit = stored.getLength();
    if (limit < HEADER_BYTES) {
      throw Cell.damaged();
    }
    int present = ((bytes[0] & 0xff) << 8) | (bytes[1] & 0xff);
    int offset = HEADER_BYTES;
    for (; present != 0; present &= present - 1) {
      Cell cell = new Cell(bytes, offset, limit);
      cells[Integer.numberOfTrailingZeros(present)] = cell;
      offset += cell.size();
    }
    if (offset != limit) {
      throw Cell.damaged();
    }
  }

  static long numberOf(long id) {
    return id >>> SLOT_BITS;
  }

  static int slotOf(long id) {
    return (int) (id & (SLOTS - 1));
  }

  static long idOf(long number, int slot) {
    return (number << SLOT_BITS) | slot;
  }

  @Nullable Cell cell(int slot) {
    return cells[slot];
  }

  @Nullable Cell remove(int slot) {
    Cell cell = cells[slot];
    cells[slot] = null;
    return cell;
  }

  int cellBytes() {
    int total = 0;
    for (Cell cell : cells) {
      total += cell == null ? 0 : cell.size();
    }
    return total;
  }
}
