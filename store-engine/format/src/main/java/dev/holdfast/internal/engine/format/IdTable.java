package dev.holdfast.internal.engine.format;

import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A map from ids to values. Ids are dense, so neighbours share a page, and a value needs no entry
 * object. Not thread-safe, not even for reading.
 */
public final class IdTable<T> {
  /** About how much heap a page takes. */
  public static final int PAGE_BYTES = 176;

  private static final int PAGE_BITS = 5;
  private static final int PAGE_SLOTS = 1 << PAGE_BITS;
  private static final int FIRST_CAPACITY = 4;

  /** The pages' numbers, and the pages, in the order in which they were made. */
  private long[] numbers = new long[FIRST_CAPACITY];

  private @Nullable Object[][] pages = new Object[FIRST_CAPACITY][];
  private int pageCount;

  /** A hash table whose slots hold a page's index plus one, or 0 if they are free. */
  private int[] directory = new int[2 * FIRST_CAPACITY];

  /** The index of the page that was used last, if there is any page. */
  private int last;

  private int size;

  public int size() {
    return size;
  }

  public int pageCount() {
    return pageCount;
  }

  public @Nullable T get(long id) {
    int place = placeOf(id >>> PAGE_BITS);
    return place < 0 ? null : at(pages[place], (int) id & (PAGE_SLOTS - 1));
  }

  /** Returns the previous value, or null. */
  public @Nullable T put(long id, T value) {
    int place = placeOf(id >>> PAGE_BITS);
    if (place < 0) {
      place = addPage(id >>> PAGE_BITS, new Object[PAGE_SLOTS]);
    }
    int slot = (int) id & (PAGE_SLOTS - 1);
    T replaced = at(pages[place], slot);
    pages[place][slot] = value;
    size += replaced == null ? 1 : 0;
    return replaced;
  }

  /** Removes a value. An empty page stays until {@link #replaceAll}. */
  public void remove(long id) {
    if (get(id) != null) {
      pages[last][(int) id & (PAGE_SLOTS - 1)] = null;
      size--;
    }
  }

  /** The visitor must not change the table. */
  public void forEach(Consumer<T> visitor) {
    for (int place = 0; place < pageCount; place++) {
      for (int slot = 0; slot < PAGE_SLOTS; slot++) {
        T value = at(pages[place], slot);
        if (value != null) {
          visitor.accept(value);
        }
      }
    }
  }

  /**
   * Replaces each value by the function's result, or removes the value if the result is null. Empty
   * pages are dropped once there are many. The function must not change the table.
   */
  public void replaceAll(Function<T, @Nullable T> change) {
    int emptied = 0;
    for (int place = 0; place < pageCount; place++) {
      emptied += replaceIn(pages[place], change) ? 0 : 1;
    }
    if (emptied > pageCount / 4) {
      rebuild(pageCount - emptied, true);
    }
  }

  /** Hashes a key so that neighbours scatter, without a division. */
  static int spread(long key) {
    return (int) ((key * 0x9E37_79B9_7F4A_7C15L) >>> 33);
  }

  /** Returns whether the page has a value left. */
  private boolean replaceIn(@Nullable Object[] page, Function<T, @Nullable T> change) {
    boolean used = false;
    for (int slot = 0; slot < PAGE_SLOTS; slot++) {
      T value = at(page, slot);
      T next = value == null ? null : change.apply(value);
      if (next != value) {
        page[slot] = next;
        size -= next == null ? 1 : 0;
      }
      used |= next != null;
    }
    return used;
  }

  @SuppressWarnings("unchecked") // only put() fills a page
  private @Nullable T at(@Nullable Object[] page, int slot) {
    return (T) page[slot];
  }

  private int placeOf(long number) {
    if (numbers[last] == number && last < pageCount) {
      return last;
    }
    int mask = directory.length - 1;
    for (int at = spread(number) & mask; directory[at] != 0; at = (at + 1) & mask) {
      if (numbers[directory[at] - 1] == number) {
        last = directory[at] - 1;
        return last;
      }
    }
    return -1;
  }

  private int addPage(long number, @Nullable Object[] page) {
    if (pageCount == numbers.length) {
      rebuild(pageCount, false);
    }
    int mask = directory.length - 1;
    int at = spread(number) & mask;
    while (directory[at] != 0) {
      at = (at + 1) & mask;
    }
    numbers[pageCount] = number;
    pages[pageCount] = page;
    directory[at] = ++pageCount;
    last = pageCount - 1;
    return last;
  }

  private void rebuild(int kept, boolean dropsEmpty) {
    long[] oldNumbers = numbers;
    @Nullable Object[][] oldPages = pages;
    int oldCount = pageCount;
    int capacity = Math.max(Integer.highestOneBit(kept) * 2, FIRST_CAPACITY);
    long[] newNumbers = new long[capacity];
    @Nullable Object[][] newPages = new Object[capacity][];
    // This allocation comes last, so that running out of memory leaves the table as it was.
    directory = new int[2 * capacity];
    numbers = newNumbers;
    pages = newPages;
    pageCount = 0;
    last = 0;
    for (int place = 0; place < oldCount; place++) {
      if (!dropsEmpty || !isEmpty(oldPages[place])) {
        addPage(oldNumbers[place], oldPages[place]);
      }
    }
  }

  private static boolean isEmpty(@Nullable Object[] page) {
    for (Object value : page) {
      if (value != null) {
        return false;
      }
    }
    return true;
  }
}
