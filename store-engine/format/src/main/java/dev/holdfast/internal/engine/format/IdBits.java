package dev.holdfast.internal.engine.format;

import java.util.Arrays;

/**
 * A set of ids that is tested and changed for every object of a walk: a hash table of words, each
 * for 64 neighbouring ids. It is several times as quick as an {@link IdSet}, and takes up to four
 * bits for a dense id and 32 bytes for a lone id. Not thread-safe.
 */
public final class IdBits {
  private static final int WORD_BITS = 6;
  private static final int FIRST_SLOTS = 4;

  /** Two longs for each slot: the word's number plus one (0 for a free slot), and the word. */
  private long[] table = new long[2 * FIRST_SLOTS];

  private int words;

  /** Accepts any long, also an invalid id. */
  public boolean contains(long id) {
    return (table[find(id) + 1] & (1L << id)) != 0;
  }

  /** Returns whether the id is new. */
  public boolean add(long id) {
    int at = find(id);
    if (table[at] == 0) {
      at = claim(id);
    }
    long word = table[at + 1];
    table[at + 1] = word | (1L << id);
    return (word & (1L << id)) == 0;
  }

  /** Returns whether the id was there. The id's word keeps its slot. */
  public boolean remove(long id) {
    int at = find(id);
    long word = table[at + 1];
    table[at + 1] = word & ~(1L << id);
    return (word & (1L << id)) != 0;
  }

  public void addAll(IdBits other) {
    for (int from = 0; from < other.table.length; from += 2) {
      if (other.table[from + 1] != 0) {
        long id = (other.table[from] - 1) << WORD_BITS;
        int at = find(id);
        if (table[at] == 0) {
          at = claim(id);
        }
        table[at + 1] |= other.table[from + 1];
      }
    }
  }

  public void clear() {
    table = new long[2 * FIRST_SLOTS];
    words = 0;
  }

  /** Copies the members to an {@link IdSet}. All of them must be valid ids. */
  public IdSet toSet() {
    long[] keys = new long[words];
    for (int at = 0, found = 0; at < table.length; at += 2) {
      if (table[at] != 0) {
        keys[found++] = table[at];
      }
    }
    Arrays.sort(keys);
    IdSet set = new IdSet();
    for (int i = 0, next; i < keys.length; i = next) {
      long base = (keys[i] - 1) << WORD_BITS;
      next = i;
      while (next < keys.length && keys[next] - keys[i] == next - i && wordOf(keys[next]) == -1) {
        next++;
      }
      if (next > i) {
        set.addRange(base, base + ((long) (next - i) << WORD_BITS));
        continue;
      }
      for (long word = wordOf(keys[next++]); word != 0; word &= word - 1) {
        set.add(base + Long.numberOfTrailingZeros(word));
      }
    }
    return set;
  }

  private long wordOf(long key) {
    return table[find((key - 1) << WORD_BITS) + 1];
  }

  /** Returns the index of the slot with the id's word, or of the free slot for that word. */
  private int find(long id) {
    long key = (id >>> WORD_BITS) + 1;
    int mask = table.length - 2;
    int at = IdTable.spread(key) << 1 & mask;
    while (table[at] != key && table[at] != 0) {
      at = (at + 2) & mask;
    }
    return at;
  }

  private int claim(long id) {
    if (++words > table.length / 8 * 3) {
      long[] old = table;
      table = new long[old.length * 2];
      for (int from = 0; from < old.length; from += 2) {
        if (old[from] != 0) {
          System.arraycopy(old, from, table, find((old[from] - 1) << WORD_BITS), 2);
        }
      }
    }
    int at = find(id);
    table[at] = (id >>> WORD_BITS) + 1;
    return at;
  }
}
