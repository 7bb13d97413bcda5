package dev.holdfast.internal.xodus;

import java.util.Arrays;
import java.util.Objects;
import jetbrains.exodus.ByteIterable;
import jetbrains.exodus.env.Transaction;
import org.jspecify.annotations.Nullable;

/**
 * The records of 8 neighbouring ids, stored as one value: a bit for each id that is present (2
 * bytes, lowest id in the lowest bit), and then a {@link TreeValue} for each. An instance reads one
 * pack after another, where they lie in the log's pages. Not thread-safe.
 */
final class Pack {
  private static final int SLOT_BITS = 3;
  static final int SLOTS = 1 << SLOT_BITS;

  /** Records that would take a pack beyond this size go to chunks, so that updates stay cheap. */
  static final int BUDGET_BYTES = 4096;

  static final int HEADER_BYTES = Short.BYTES;

  private static final byte[] NOTHING = {};

  private final LogPages pages;

  /** Where each slot's value starts, and then where the pack ends. An absent value has no bytes. */
  private final int[] starts = new int[SLOTS + 1];

  private byte[] bytes = NOTHING;
  private final int[] blockEnds = new int[Block.PACKS + 1];
  private @Nullable ByteIterable block;

  Pack(Transaction transaction) {
    this.pages = new LogPages(transaction);
  }

  /** Whether a stored value is a {@link Block}, which {@link #loadFromBlock} then reads. */
  boolean openBlock(@Nullable ByteIterable stored) {
    if (stored == null || stored.getLength() < Block.HEADER_BYTES) {
      return false;
    }
    byte[] header = pages.arrayWith(stored, 0, Block.HEADER_BYTES);
    if (!Block.startsAt(header, pages.offset())) {
      return false;
    }
    for (int pack = -1; pack < Block.PACKS; pack++) {
      blockEnds[pack + 1] = Block.packEnd(header, pages.offset(), pack);
    }
    if (blockEnds[Block.PACKS] != stored.getLength()) {
      throw TreeValue.damaged();
    }
    block = stored;
    return true;
  }

  /** Moves to a pack of the block that {@link #openBlock} opened last. */
  void loadFromBlock(long number) {
    int index = (int) (number - Block.firstPack(number));
    int length = blockEnds[index + 1] - blockEnds[index];
    load(length == 0 ? null : Objects.requireNonNull(block), blockEnds[index], length);
  }

  /** Moves to a stored pack, or to an empty pack for null. */
  void load(@Nullable ByteIterable stored) {
    load(stored, 0, stored == null ? 0 : stored.getLength());
  }

  private void load(@Nullable ByteIterable stored, int skipped, int length) {
    if (stored == null) {
      Arrays.fill(starts, 0);
      return;
    }
    bytes = pages.arrayWith(stored, skipped, length);
    int offset = pages.offset();
    int limit = offset + length;
    if (offset + HEADER_BYTES > limit || bytes[offset] != 0) {
      throw TreeValue.damaged();
    }
    int present = bytes[offset + 1];
    offset += HEADER_BYTES;
    for (int slot = 0; slot < SLOTS; slot++) {
      starts[slot] = offset;
      offset += (present & (1 << slot)) == 0 ? 0 : TreeValue.size(bytes, offset, limit);
    }
    starts[SLOTS] = offset;
    if (offset != limit) {
      throw TreeValue.damaged();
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

  /** The array that has the pack's values. That part of the array never changes. */
  byte[] array() {
    return bytes;
  }

  int valueStart(int slot) {
    return starts[slot];
  }

  boolean isEmpty() {
    return starts[SLOTS] == starts[0];
  }

  /** Returns 0 if the slot is empty. */
  int valueSize(int slot) {
    return starts[slot + 1] - starts[slot];
  }

  /** Returns 0 if the record is in chunks. */
  int inlineLength(int slot) {
    return TreeValue.inlineLength(bytes, starts[slot]);
  }

  int chunkedLength(int slot) {
    return TreeValue.chunkedLength(bytes, starts[slot]);
  }
}
