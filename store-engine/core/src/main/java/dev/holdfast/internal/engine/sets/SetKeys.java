package dev.holdfast.internal.engine.sets;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.keys.KeyEntry;
import dev.holdfast.internal.engine.keys.KeyRange;
import dev.holdfast.internal.engine.query.IndexKeys;
import dev.holdfast.internal.engine.query.SortKeys;
import java.util.Arrays;

/**
 * The layout of the ordered table. Each key starts with its kind, and each number has six bytes.
 */
final class SetKeys {

  /** By set: its indexes and their states. */
  static final int INDEXES = 1;

  /** By set: its size, and the last commit that changed its members. */
  static final int SIZE = 2;

  /** By set and block of ids: the last commit that changed them, and the members among them. */
  static final int MEMBERS = 3;

  /** By block of ids and set: the members among them. It finds the sets of a changed object. */
  static final int SETS = 4;

  /** By set, index, columns and member. The value tells whether the key is unique. */
  static final int INDEX = 5;

  static final int NUMBER_BYTES = SortKeys.ID_BYTES;
  static final int INDEX_PREFIX_BYTES = 1 + 2 * NUMBER_BYTES;

  private static final byte[] UNIQUE = {1};
  private static final byte[] NOT_UNIQUE = {};

  private SetKeys() {}

  static byte[] of(int kind, long... numbers) {
    ByteSink out = new ByteSink(1 + numbers.length * NUMBER_BYTES).putByte(kind);
    for (long number : numbers) {
      out.putFixed(number, NUMBER_BYTES);
    }
    return out.array();
  }

  static KeyRange range(int kind, long... numbers) {
    return KeyRange.startingWith(of(kind, numbers));
  }

  /** Returns the first number of a key for 0, and the second for 1. */
  static long numberIn(byte[] key, int position) {
    return SortKeys.idIn(key, 1 + (position + 1) * NUMBER_BYTES);
  }

  static KeyEntry indexEntry(byte[] prefix, IndexKeys.Key key, long member) {
    ByteSink out = new ByteSink(prefix.length + key.bytes().length + NUMBER_BYTES);
    out.putRaw(prefix).putRaw(key.bytes()).putFixed(member, NUMBER_BYTES);
    return new KeyEntry(out.array(), key.isUnique() ? UNIQUE : NOT_UNIQUE);
  }

  static boolean isUnique(KeyEntry indexEntry) {
    return indexEntry.value().length > 0;
  }

  static long memberIn(byte[] indexKey) {
    return SortKeys.idIn(indexKey, indexKey.length);
  }

  /** The keys of all members with the same values. */
  static KeyRange sameValues(byte[] indexKey) {
    return KeyRange.startingWith(Arrays.copyOf(indexKey, indexKey.length - NUMBER_BYTES));
  }

  static boolean haveSameValues(byte[] indexKey, byte[] other) {
    return Arrays.equals(
        indexKey, 0, indexKey.length - NUMBER_BYTES, other, 0, other.length - NUMBER_BYTES);
  }
}
