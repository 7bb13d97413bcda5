package dev.holdfast.internal.engine.merge;

import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The ways to match the elements that two versions of a list have in common, as many as possible
 * and in order. If elements are equal to each other, there can be many such matchings. They all lie
 * between the two that this class keeps, so an element on which those two agree has only one
 * possible match.
 */
public final class Alignment {
  /** The largest table that a search may fill. */
  private static final long MOST_CELLS = 2_000_000;

  private static final int UNREACHABLE = Integer.MIN_VALUE / 2;

  private interface Equality {
    boolean holds(int row, int column);
  }

  private final int[] removingFirst;
  private final int[] insertingFirst;

  private Alignment(int[] removingFirst, int[] insertingFirst) {
    this.removingFirst = removingFirst;
    this.insertingFirst = insertingFirst;
  }

  /** Returns null if the lists are long and differ in the order of many elements. */
  public static @Nullable Alignment of(List<Value> from, List<Value> to) {
    Alignment plain = search(from.size(), to.size(), (i, j) -> from.get(i).equals(to.get(j)), 0);
    if (plain != null) {
      return plain;
    }
    // Without the elements that the other side lacks, most lists are nearly equal, even long ones.
    int[] left = occurringIn(from, to);
    int[] right = occurringIn(to, from);
    Alignment common =
        search(
            left.length,
            right.length,
            (i, j) -> from.get(left[i]).equals(to.get(right[j])),
            MOST_CELLS);
    return common == null
        ? null
        : new Alignment(
            spread(common.removingFirst, left, right, from.size()),
            spread(common.insertingFirst, left, right, from.size()));
  }

  /** Returns an element's index in the second list or -1, with removals as early as possible. */
  public int matchOf(int index) {
    return removingFirst[index];
  }

  /** Returns whether all matchings keep this element, and in the same place. */
  boolean isCertain(int index) {
    return removingFirst[index] >= 0 && removingFirst[index] == insertingFirst[index];
  }

  private static int[] occurringIn(List<Value> list, List<Value> other) {
    Set<Value> others = new HashSet<>(other);
    return IntStream.range(0, list.size()).filter(i -> others.contains(list.get(i))).toArray();
  }

  private static int[] spread(int[] matches, int[] left, int[] right, int size) {
    int[] all = unmatched(size);
    for (int i = 0; i < matches.length; i++) {
      all[left[i]] = matches[i] < 0 ? -1 : right[matches[i]];
    }
    return all;
  }

  private static @Nullable Alignment search(int rows, int columns, Equality equal, long mostCells) {
    if (rows > columns) {
      Alignment turned = search(columns, rows, (i, j) -> equal.holds(j, i), mostCells);
      return turned == null
          ? null
          : new Alignment(
              inverse(turned.insertingFirst, rows), inverse(turned.removingFirst, rows));
    }
    Alignment embedded = embed(rows, columns, equal);
    if (embedded != null) {
      return embedded;
    }
    for (int removals = 1;
        (rows + 1L) * (columns - rows + 2L * removals + 1) <= mostCells;
        removals *= 2) {
      Table table = new Table(rows, columns, removals, equal);
      if (rows - table.at(0, 0) <= removals) {
        return new Alignment(table.walk(true), table.walk(false));
      }
    }
    return null;
  }

  /** Matches all rows, from the front and from the back. Returns null if that is impossible. */
  private static @Nullable Alignment embed(int rows, int columns, Equality equal) {
    int[] early = new int[rows];
    int row = 0;
    for (int column = 0; row < rows && column - row <= columns - rows; column++) {
      if (equal.holds(row, column)) {
        early[row++] = column;
      }
    }
    if (row < rows) {
      return null;
    }
    int[] late = new int[rows];
    for (int column = columns - 1; row > 0; column--) {
      if (equal.holds(row - 1, column)) {
        late[--row] = column;
      }
    }
    return new Alignment(early, late);
  }

  private static int[] inverse(int[] matches, int size) {
    int[] inverse = unmatched(size);
    for (int i = 0; i < matches.length; i++) {
      if (matches[i] >= 0) {
        inverse[matches[i]] = i;
      }
    }
    return inverse;
  }

  private static int[] unmatched(int size) {
    int[] matches = new int[size];
    Arrays.fill(matches, -1);
    return matches;
  }

  /** The number of possible matches after each pair of indexes, for a bounded count of removals. */
  private static final class Table {
    private final int rows;
    private final int columns;
    private final int removals;
    private final int width;
    private final Equality equal;
    private final int[] cells;

    Table(int rows, int columns, int removals, Equality equal) {
      this.rows = rows;
      this.columns = columns;
      this.removals = removals;
      this.equal = equal;
      this.width = columns - rows + 2 * removals + 1;
      this.cells = new int[(rows + 1) * width];
      for (int i = rows; i >= 0; i--) {
        for (int j = Math.min(columns, i - removals + width - 1);
            j >= Math.max(0, i - removals);
            j--) {
          int best = i == rows && j == columns ? 0 : Math.max(at(i + 1, j), at(i, j + 1));
          cells[i * width + j - i + removals] =
              matches(i, j) ? Math.max(best, at(i + 1, j + 1) + 1) : best;
        }
      }
    }

    int at(int i, int j) {
      int offset = j - i + removals;
      return i > rows || j > columns || offset < 0 || offset >= width
          ? UNREACHABLE
          : cells[i * width + offset];
    }

    int[] walk(boolean removesFirst) {
      int[] found = unmatched(rows);
      for (int i = 0, j = 0; i < rows && j < columns; ) {
        boolean mayRemove = at(i + 1, j) == at(i, j);
        boolean mayInsert = at(i, j + 1) == at(i, j);
        if (matches(i, j) && !(removesFirst ? mayRemove : mayInsert)) {
          found[i++] = j++;
        } else if (mayRemove && (removesFirst || !mayInsert)) {
          i++;
        } else {
          j++;
        }
      }
      return found;
    }

    private boolean matches(int i, int j) {
      return i < rows && j < columns && equal.holds(i, j);
    }
  }
}
