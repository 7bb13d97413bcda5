package dev.holdfast.internal.store.spi;

import java.util.Arrays;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The records that a batch puts and deletes: one change for each id, by ascending id. A record is a
 * part of an array, so that many records can share an array. Not thread-safe.
 */
public final class RecordChanges {
  private static final int FIRST_CAPACITY = 4;

  @SuppressWarnings("ArrayRecordComponent") // never compared
  private record OutOfOrder(byte @Nullable [] array, int offset, int length) {}

  private long[] ids = new long[FIRST_CAPACITY];
  private byte[] @Nullable [] arrays = new byte[FIRST_CAPACITY][];
  private int[] offsets = new int[FIRST_CAPACITY];
  private int[] lengths = new int[FIRST_CAPACITY];
  private int size;

  /** The changes that were added out of order, until {@link #sort} merges them in. */
  private final NavigableMap<Long, OutOfOrder> outOfOrder = new TreeMap<>();

  RecordChanges() {}

  public int size() {
    return size;
  }

  public long id(int index) {
    return ids[Objects.checkIndex(index, size)];
  }

  public boolean isDeletion(int index) {
    return arrays[index] == null;
  }

  /** The array with the record at {@link #offset}. It may be reused once the write has returned. */
  public byte[] array(int index) {
    return Objects.requireNonNull(arrays[index]);
  }

  public int offset(int index) {
    return offsets[index];
  }

  public int length(int index) {
    return lengths[index];
  }

  /** Returns the record alone: its {@link #array} if the record fills it, and otherwise a copy. */
  public byte[] record(int index) {
    byte[] array = array(index);
    return array.length == lengths[index]
        ? array
        : Arrays.copyOfRange(array, offsets[index], offsets[index] + lengths[index]);
  }

  /** Returns a copy of the record that is put under an id, or null. It needs no sorting. */
  byte @Nullable [] find(long id) {
    int index = Arrays.binarySearch(ids, 0, size, id);
    OutOfOrder change =
        index >= 0
            ? new OutOfOrder(arrays[index], offsets[index], lengths[index])
            : outOfOrder.get(id);
    return change == null || change.array() == null
        ? null
        : Arrays.copyOfRange(change.array(), change.offset(), change.offset() + change.length());
  }

  /** The indexes of the records to insert or replace. */
  public IntStream puts() {
    return IntStream.range(0, size).filter(index -> !isDeletion(index));
  }

  public long[] deletedIds() {
    return IntStream.range(0, size).filter(this::isDeletion).mapToLong(this::id).toArray();
  }

  public boolean hasDeletions() {
    for (int index = 0; index < size; index++) {
      if (isDeletion(index)) {
        return true;
      }
    }
    return false;
  }

  /** Makes room for {@code more} further changes, and a few to spare. */
  void reserve(int more) {
    if (ids.length - size < more) {
      int capacity = Math.max(size + more + FIRST_CAPACITY, size * 2);
      ids = Arrays.copyOf(ids, capacity);
      arrays = Arrays.copyOf(arrays, capacity);
      offsets = Arrays.copyOf(offsets, capacity);
      lengths = Arrays.copyOf(lengths, capacity);
    }
  }

  /** Adds a change. A null array is a deletion. */
  void add(long id, byte @Nullable [] array, int offset, int length) {
    if (size == 0 || id > ids[size - 1]) {
      reserve(1);
      set(size++, id, array, offset, length);
      return;
    }
    int index = Arrays.binarySearch(ids, 0, size, id);
    if (index >= 0) {
      set(index, id, array, offset, length);
    } else {
      outOfOrder.put(id, new OutOfOrder(array, offset, length));
    }
  }

  /** Merges the out-of-order changes into the arrays, from the end. */
  void sort() {
    if (outOfOrder.isEmpty()) {
      return;
    }
    reserve(outOfOrder.size());
    int from = size - 1;
    size += outOfOrder.size();
    int to = size - 1;
    for (Map.Entry<Long, OutOfOrder> entry : outOfOrder.descendingMap().entrySet()) {
      for (; from >= 0 && ids[from] > entry.getKey(); from--) {
        set(to--, ids[from], arrays[from], offsets[from], lengths[from]);
      }
      OutOfOrder change = entry.getValue();
      set(to--, entry.getKey(), change.array(), change.offset(), change.length());
    }
    outOfOrder.clear();
  }

  private void set(int index, long id, byte @Nullable [] array, int offset, int length) {
    ids[index] = id;
    arrays[index] = array;
    offsets[index] = offset;
    lengths[index] = length;
  }
}
