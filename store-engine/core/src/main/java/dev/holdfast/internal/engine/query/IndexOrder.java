package dev.holdfast.internal.engine.query;

import dev.holdfast.internal.engine.keys.KeyEntry;
import dev.holdfast.internal.engine.keys.KeyRange;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How far the keys in one range of an index come in a query's order.
 *
 * @param start the offset in the keys at which the order's first term lies
 * @param terms how many of the order's terms the keys have
 * @param isWhole whether the keys have all terms, and then the id
 */
record IndexOrder(int start, int terms, boolean isWhole, boolean descending) {

  /** Returns null if the keys tell nothing about the order. */
  static @Nullable IndexOrder of(IndexAccess access, List<Query.Term> order) {
    int fixed = access.fixedColumns();
    if (access.ranges().size() != 1) {
      return null;
    }
    if (order.isEmpty()) {
      return fixed == access.columns()
          ? new IndexOrder(access.startOf(fixed), 0, true, false)
          : null;
    }
    boolean descending = order.get(0).descending();
    for (int first = fixed; first >= 0; first--) {
      int terms = 0;
      while (terms < order.size()
          && first + terms < access.columns()
          && !access.hasElementIn(first + terms)
          && order.get(terms).descending() == descending
          && order.get(terms).value().equals(access.index().fields().get(first + terms))) {
        terms++;
      }
      boolean isWhole = terms == order.size() && first + terms == access.columns();
      if (isWhole || first + terms > fixed) {
        return new IndexOrder(access.startOf(first), terms, isWhole, descending);
      }
    }
    return null;
  }

  /** Returns what the member's sort key starts with. No later key has a lower start. */
  byte[] sortKeyStart(byte[] key) {
    byte[] known = Arrays.copyOfRange(key, start, knownEnd(key, start));
    return descending ? SortKeys.invert(known, 0, known.length) : known;
  }

  /** Leaves out the keys that certainly come before a sort key. */
  KeyRange from(byte[] sortKey, KeyRange range) {
    byte[] columns = descending ? SortKeys.invert(sortKey.clone(), 0, sortKey.length) : sortKey;
    byte[] bound =
        IndexKeys.concat(
            Arrays.copyOf(range.from(), start), Arrays.copyOf(columns, knownEnd(columns, 0)));
    return descending ? range.below(KeyEntry.endOfPrefix(bound)) : range.atLeast(bound);
  }

  /** An index and a sort key agree up to the first column that is cut. */
  private int knownEnd(byte[] bytes, int from) {
    int at = from;
    for (int term = 0; term < terms; term++) {
      int limit = Math.min(at + IndexKeys.COLUMN_BYTES, bytes.length);
      at = SortKeys.endOf(bytes, at, limit);
      if (at < 0) {
        return limit;
      }
    }
    return isWhole ? bytes.length : at;
  }
}
