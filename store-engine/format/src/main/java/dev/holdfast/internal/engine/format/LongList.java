package dev.holdfast.internal.engine.format;

import java.util.AbstractList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/** A growing list of unboxed longs. Not thread-safe. */
public final class LongList {
  private long[] values = new long[8];
  private int size;

  /** The values as a list that boxes them only when asked. */
  public static List<Long> boxed(long[] values) {
    return new Boxed(values);
  }

  /** The reverse of {@link #boxed}, for any list. The caller must not change the array. */
  public static long[] unboxed(List<Long> values) {
    return values instanceof Boxed boxed
        ? boxed.values
        : values.stream().mapToLong(Long::longValue).toArray();
  }

  public void add(long value) {
    if (size == values.length) {
      values = Arrays.copyOf(values, size * 2);
    }
    values[size++] = value;
  }

  public long get(int index) {
    return values[Objects.checkIndex(index, size)];
  }

  public int size() {
    return size;
  }

  /** As {@link Arrays#binarySearch}, on a list that is sorted. */
  public int binarySearch(long value) {
    return Arrays.binarySearch(values, 0, size, value);
  }

  public void clear() {
    size = 0;
  }

  /** Keeps only the first {@code newSize} values. */
  public void truncate(int newSize) {
    size = Objects.checkIndex(newSize, size + 1);
  }

  /** Makes room for {@code more} further values. */
  public void reserve(int more) {
    if (values.length - size < more) {
      values = Arrays.copyOf(values, Math.max(size + more, size * 2));
    }
  }

  public long[] toArray() {
    return slice(0, size);
  }

  public long[] slice(int from, int to) {
    Objects.checkFromToIndex(from, to, size);
    return Arrays.copyOfRange(values, from, to);
  }

  private static final class Boxed extends AbstractList<Long> {
    private final long[] values;

    Boxed(long[] values) {
      this.values = values;
    }

    @Override
    public Long get(int index) {
      return values[index];
    }

    @Override
    public int size() {
      return values.length;
    }
  }
}
