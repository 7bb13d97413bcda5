package dev.holdfast.internal.offline.merge;

import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** Finds which elements two versions of a list have in common. */
public final class Alignment {
  /** The largest table for an exact match. Longer lists are matched greedily, in as many steps. */
  private static final long MOST_CELLS = 4_000_000;

  private Alignment() {}

  /** Returns each element's index in the second list, or -1. The matched indexes ascend. */
  public static int[] of(List<Value> from, List<Value> to) {
    int[] matches = new int[from.size()];
    Arrays.fill(matches, -1);
    int start = 0;
    int fromEnd = from.size();
    int toEnd = to.size();
    for (; start < fromEnd && start < toEnd && from.get(start).equals(to.get(start)); start++) {
      matches[start] = start;
    }
    while (fromEnd > start && toEnd > start && from.get(fromEnd - 1).equals(to.get(toEnd - 1))) {
      matches[--fromEnd] = --toEnd;
    }
    // Without the elements that the other side lacks, most lists are equal, even long ones.
    int[] left = occurringIn(from, start, fromEnd, to.subList(start, toEnd));
    int[] right = occurringIn(to, start, toEnd, from.subList(start, fromEnd));
    matchCommon(left, right, (i, j) -> from.get(i).equals(to.get(j)), matches);
    return matches;
  }

  private interface Equality {
    boolean holds(int fromIndex, int toIndex);
  }

  private static int[] occurringIn(List<Value> list, int start, int end, List<Value> other) {
    Set<Value> others = new HashSet<>(other);
    return IntStream.range(start, end).filter(i -> others.contains(list.get(i))).toArray();
  }

  private static void matchCommon(int[] left, int[] right, Equality equal, int[] matches) {
    int start = 0;
    int rows = left.length;
    int columns = right.length;
    for (; start < rows && start < columns && equal.holds(left[start], right[start]); start++) {
      matches[left[start]] = right[start];
    }
    while (rows > start && columns > start && equal.holds(left[rows - 1], right[columns - 1])) {
      matches[left[--rows]] = right[--columns];
    }
    int[] restLeft = Arrays.copyOfRange(left, start, rows);
    int[] restRight = Arrays.copyOfRange(right, start, columns);
    if ((restLeft.length + 1L) * (restRight.length + 1) <= MOST_CELLS) {
      matchLongest(restLeft, restRight, equal, matches);
    } else {
      matchGreedily(restLeft, restRight, equal, matches);
    }
  }

  private static void matchLongest(int[] left, int[] right, Equality equal, int[] matches) {
    int[][] lengths = new int[left.length + 1][right.length + 1];
    for (int i = left.length - 1; i >= 0; i--) {
      for (int j = right.length - 1; j >= 0; j--) {
        lengths[i][j] =
            equal.holds(left[i], right[j])
                ? lengths[i + 1][j + 1] + 1
                : Math.max(lengths[i + 1][j], lengths[i][j + 1]);
      }
    }
    for (int i = 0, j = 0; i < left.length && j < right.length; ) {
      if (equal.holds(left[i], right[j])) {
        matches[left[i++]] = right[j++];
      } else if (lengths[i + 1][j] >= lengths[i][j + 1]) {
        i++;
      } else {
        j++;
      }
    }
  }

  /** After each difference, continues at the nearest equal pair, until the budget is spent. */
  private static void matchGreedily(int[] left, int[] right, Equality equal, int[] matches) {
    long budget = MOST_CELLS;
    int i = 0;
    int j = 0;
    for (int distance = 0; budget > 0 && i < left.length && j < right.length; ) {
      int skip = 0;
      while (skip <= distance
          && !(i + skip < left.length
              && j + distance - skip < right.length
              && equal.holds(left[i + skip], right[j + distance - skip]))) {
        skip++;
      }
      budget -= skip;
      if (skip > distance) {
        distance++;
      } else {
        i += skip;
        j += distance - skip;
        matches[left[i++]] = right[j++];
        distance = 0;
      }
    }
  }
}
