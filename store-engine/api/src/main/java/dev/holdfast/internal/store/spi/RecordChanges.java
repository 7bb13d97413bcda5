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
 * part of an array, so that many can share one. Not thread-safe.
 */
public final class RecordChanges {
  private static final int FIRST_CAPACITY = 4;

  @SuppressWarnings("ArrayRecordComponent") // never compared
  private record Late(byte @Nullable [] array, int offset, int length) {}

  private long[] ids = new long[FIRST_CAPACITY];
  private byte[] @Nullable [] arrays = new byte[FIRST_CAPACITY][];
  private int[] offsets = new int[FIRST_CAPACITY];
  private int[] lengths = new int[FIRST_CAPACITY];
  private int size;

  /** Those that came out of order, until {@link #sort}. */
  private final NavigableMap<Long, Late> late = new TreeMap<>();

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

  /** It has the record at {@link #offset}, and may be used for others once the write returns. */
  public byte[] array(int index) {
    return Objects.requireNonNull(arrays[index]);
  }

  public int offset(int index) {
    return offsets[index];
  }

  public int length(int index) {
    return lengths[index];
  }

  /** The record alone: its {@link #array} if it fills that, and else a copy. */
  public byte[] record(int index) {
    byte[] array = array(index);
    return array.length == lengths[index]
        ? array
        : Arrays.copyOfRange(array, offsets[index], offsets[index] + lengths[index]);
  }

  /** The places of the records to insert or replace. */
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

  /** Makes room for so many more, and a few beside them. */
  void reserve(int more) {
    if (ids.length - size < more) {
      int capacity = Math.max(size + more + FIRST_CAPACITY, size * 2);
      ids = Arrays.copyOf(ids, capacity);
      arrays = Arrays.copyOf(arrays, capacity);
      offsets = Arrays.copyOf(offsets, capacity);
      lengths = Arrays.copyOf(lengths, capacity);
    }
  }

  /**
   * @param array null for a deletion
   */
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
      late.put(id, new Late(array, offset, length));
    }
  }

  /** Merges the late ones in, from the end. */
  void sort() {
    if (late.isEmpty()) {
      return;
    }
    reserve(late.size());
    int from = size - 1;
    size += late.size();
    int to = size - 1;
    for (Map.Entry<Long, Late> entry : late.descendingMap().entrySet()) {
      for (; from >= 0 && ids[from] > entry.getKey(); from--) {
        set(to--, ids[from], arrays[from], offsets[from], lengths[from]);
      }
      Late change = entry.getValue();
      set(to--, entry.getKey(), change.array(), change.offset(), change.length());
    }
    late.clear();
  }

  private void set(int index, long id, byte @Nullable [] array, int offset, int length) {
    ids[index] = id;
    arrays[index] = array;
    offsets[index] = offset;
    lengths[index] = length;
  }
}
