package dev.holdfast.internal.xodus;

import dev.holdfast.internal.store.spi.RecordChanges;
import java.util.Arrays;
import java.util.function.IntFunction;
import jetbrains.exodus.ArrayByteIterable;
import jetbrains.exodus.env.Cursor;
import jetbrains.exodus.env.Store;
import jetbrains.exodus.env.Transaction;

/**
 * Applies one batch's changes to records. Many neighbouring puts are stored as a {@link Block}.
 * Elsewhere only the changed packs are stored, and a block that holds such a pack is split. Not
 * thread-safe.
 */
final class RecordEditor {
  /** So many changes to the ids of a block make it worth writing whole. */
  private static final int MANY = Block.PACKS * Pack.SLOTS / 4;

  private static final int FEWEST_WORTH_MOVING = 2_048;
  private static final int MOST_MOVED_FOR_EACH = 3;
  private static final int KEPT = -1;

  private final Store store;
  private final Chunks chunks;
  private final Transaction transaction;
  private final RecordChanges changes;

  /** Supplies an array of at least the given length. */
  private final IntFunction<byte[]> arrays;

  private final Runnable beforeBlock;
  private final PackFinder finder;

  /** No pack from this number on is stored. A small batch does not look this bound up. */
  private final long firstUnused;

  /** For each slot of the current pack, the index of its change, or {@link #KEPT}. */
  private final int[] changed = new int[Pack.SLOTS];

  // The new packs of the current block, laid out as in a block, and the state of each pack.
  private byte[] packs = new byte[Block.HEADER_BYTES];
  private final int[] ends = new int[Block.PACKS + 1];
  private final boolean[] wasStored = new boolean[Block.PACKS];
  private final boolean[] differs = new boolean[Block.PACKS];

  /** The index of the next change. */
  private int next;

  RecordEditor(
      Store store,
      Chunks chunks,
      Transaction transaction,
      RecordChanges changes,
      IntFunction<byte[]> arrays,
      Runnable beforeBlock) {
    this.store = store;
    this.chunks = chunks;
    this.transaction = transaction;
    this.changes = changes;
    this.arrays = arrays;
    this.beforeBlock = beforeBlock;
    this.finder = new PackFinder(store, transaction);
    this.firstUnused = changes.size() < MANY ? Long.MAX_VALUE : findFirstUnused();
    ends[0] = Block.HEADER_BYTES;
  }

  void apply() {
    boolean movesSurvivors = deletesMuchOfItsRange();
    long first = -1;
    while (next < changes.size()) {
      long following = Block.firstPack(Pack.numberOf(changes.id(next)));
      first = movesSurvivors && first >= 0 ? first + Block.PACKS : following;
      if (first == following) {
        editBlock(first);
      } else if (finder.isInBlock(first)) {
        moveBlock(first);
      }
    }
  }

  /**
   * After such deletions, the files of the blocks in between will be emptied soon. Xodus would copy
   * those blocks byte by byte, which takes several times as long as storing them again now.
   */
  private boolean deletesMuchOfItsRange() {
    int count = changes.size();
    return count >= FEWEST_WORTH_MOVING
        && (changes.id(count - 1) - changes.id(0)) / MOST_MOVED_FOR_EACH < count
        && changes.puts().findAny().isEmpty();
  }

  private void moveBlock(long first) {
    for (int index = 0; index < Block.PACKS; index++) {
      ends[index + 1] = ends[index];
      encode(index, first + index, finder.find(first + index));
    }
    storeBlock(first, true);
  }

  private long findFirstUnused() {
    try (Cursor cursor = store.openCursor(transaction)) {
      return cursor.getLast()
          ? Block.firstPack(TreeKeys.packNumber(cursor.getKey())) + Block.PACKS
          : 0;
    }
  }

  private void editBlock(long first) {
    int count = 0;
    int puts = 0;
    for (; isBefore(next + count, first + Block.PACKS); count++) {
      puts += changes.isDeletion(next + count) ? 0 : 1;
    }
    boolean isNew = first >= firstUnused;
    boolean wasBlock = !isNew && finder.isInBlock(first);
    boolean joins = (wasBlock ? count : puts) >= MANY;
    boolean anyDiffers = false;
    for (int index = 0; index < Block.PACKS; index++) {
      wasStored[index] = false;
      differs[index] = false;
      ends[index + 1] = ends[index];
      if (joins || wasBlock || isBefore(next, first + index + 1)) {
        encode(index, first + index, isNew ? finder.empty() : finder.find(first + index));
        anyDiffers |= differs[index];
      }
    }
    int size = ends[Block.PACKS];
    if (anyDiffers && joins && size > Block.HEADER_BYTES && size <= Block.MOST_BYTES) {
      storeBlock(first, wasBlock);
    } else if (anyDiffers) {
      storePacks(first, wasBlock);
    }
  }

  /** Whether a change with this index exists and belongs to a pack below {@code number}. */
  private boolean isBefore(int change, long number) {
    return change < changes.size() && Pack.numberOf(changes.id(change)) < number;
  }

  private void storeBlock(long first, boolean wasBlock) {
    beforeBlock.run();
    for (int index = 1; index < Block.PACKS && !wasBlock; index++) {
      if (wasStored[index]) {
        store.delete(transaction, TreeKeys.ofPack(first + index));
      }
    }
    Block.putHeader(packs, ends);
    put(first, 0, ends[Block.PACKS]);
  }

  private void storePacks(long first, boolean wasBlock) {
    for (int index = 0; index < Block.PACKS; index++) {
      boolean hasKey = wasBlock ? index == 0 : wasStored[index];
      if (!wasBlock && !differs[index]) {
        continue;
      }
      if (ends[index + 1] > ends[index]) {
        put(first + index, ends[index], ends[index + 1]);
      } else if (hasKey) {
        store.delete(transaction, TreeKeys.ofPack(first + index));
      }
    }
  }

  private void put(long number, int from, int to) {
    byte[] value = arrays.apply(to - from);
    System.arraycopy(packs, from, value, 0, to - from);
    store.put(transaction, TreeKeys.ofPack(number), new ArrayByteIterable(value, to - from));
  }

  /** Applies the next changes to a pack, and appends the result to {@link #packs} unless empty. */
  private void encode(int index, long number, Pack old) {
    wasStored[index] = !old.isEmpty();
    Arrays.fill(changed, KEPT);
    for (; isBefore(next, number + 1); next++) {
      int slot = Pack.slotOf(changes.id(next));
      changed[slot] = next;
      differs[index] |= old.valueSize(slot) > 0 || !changes.isDeletion(next);
      if (old.valueSize(slot) > 0 && old.inlineLength(slot) == 0) {
        chunks.delete(transaction, TreeKeys.recordOwner(changes.id(next)), old.chunkedLength(slot));
      }
    }
    int size = Pack.HEADER_BYTES;
    for (int slot = 0; slot < Pack.SLOTS; slot++) {
      size += changed[slot] == KEPT ? old.valueSize(slot) : 0;
    }
    int inline = 0;
    for (int slot = 0; slot < Pack.SLOTS; slot++) {
      if (changed[slot] != KEPT && !changes.isDeletion(changed[slot])) {
        int length = changes.length(changed[slot]);
        boolean fits =
            length <= TreeValue.MAX_INLINE_BYTES
                && size + TreeValue.HEADER_BYTES + length <= Pack.BUDGET_BYTES;
        size += fits ? TreeValue.HEADER_BYTES + length : TreeValue.CHUNKED_SIZE;
        inline |= fits ? 1 << slot : 0;
      }
    }
    if (size > Pack.HEADER_BYTES) {
      ends[index + 1] = ends[index] + size;
      putPack(ends[index], ends[index + 1], old, inline);
    }
  }

  /** Writes one pack. {@code inline} has a bit for each slot whose new record is inline. */
  private void putPack(int start, int end, Pack old, int inline) {
    if (packs.length < end) {
      packs = Arrays.copyOf(packs, Math.max(end, 2 * packs.length));
    }
    int present = 0;
    int at = start + Pack.HEADER_BYTES;
    for (int slot = 0; slot < Pack.SLOTS; slot++) {
      int valueEnd = putValue(at, slot, old, (inline & (1 << slot)) != 0);
      present |= valueEnd > at ? 1 << slot : 0;
      at = valueEnd;
    }
    packs[start] = 0;
    packs[start + 1] = (byte) present;
  }

  /** Writes a slot's value, and returns where it ends. */
  private int putValue(int at, int slot, Pack old, boolean isInline) {
    int change = changed[slot];
    if (change == KEPT) {
      System.arraycopy(old.array(), old.valueStart(slot), packs, at, old.valueSize(slot));
      return at + old.valueSize(slot);
    }
    if (changes.isDeletion(change)) {
      return at;
    }
    int length = changes.length(change);
    if (isInline) {
      return TreeValue.putInline(packs, at, changes.array(change), changes.offset(change), length);
    }
    chunks.put(transaction, TreeKeys.recordOwner(changes.id(change)), changes.record(change));
    return TreeValue.putChunked(packs, at, length);
  }
}
