package dev.holdfast.internal.engine.query;

import dev.holdfast.internal.engine.keys.KeyEntry;
import dev.holdfast.internal.engine.keys.KeyRange;
import dev.holdfast.internal.engine.query.Criterion.Check;
import dev.holdfast.internal.engine.query.Criterion.Operator;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The parts of one index that hold every match of some criteria. They may hold other members too,
 * so each candidate is still evaluated.
 */
final class IndexAccess {

  /** Choices in several columns multiply; beyond this many, the later columns are left open. */
  private static final int MOST_COMBINATIONS = 4_096;

  /** The rarest of so many words is rare enough. */
  private static final int MOST_WORDS = 16;

  private final IndexKeys index;
  private final List<KeyRange> ranges = new ArrayList<>(1);
  private final List<KeyRange> doubtful = new ArrayList<>(0);

  /** Where each column starts in the keys, up to the first that has no single value. */
  private final List<Integer> starts = new ArrayList<>(2);

  private int elementColumns;
  private boolean isRestricted;

  private IndexAccess(IndexScan.Stored stored) {
    this.index = stored.keys();
    starts.add(stored.prefix().length);
    if (index.mayCross()) {
      doubtful.add(startingWith(stored.prefix(), IndexKeys.CROSSING));
    }
  }

  /** Returns the ways to use an index for criteria that must all be true. */
  static List<IndexAccess> of(IndexScan.Stored stored, List<Criterion> conjuncts) {
    List<Check> checks = new ArrayList<>(conjuncts.size());
    for (Criterion conjunct : conjuncts) {
      if (conjunct instanceof Check check) {
        checks.add(check);
      }
    }
    if (stored.keys().definition().words()) {
      return ofWords(stored, checks);
    }
    IndexAccess access = new IndexAccess(stored);
    access.restrict(stored.prefix(), checks);
    return List.of(access);
  }

  IndexKeys index() {
    return index;
  }

  /** Whether the criteria leave out any part of the index. */
  boolean isRestricted() {
    return isRestricted;
  }

  List<KeyRange> ranges() {
    return ranges;
  }

  /** The keys of members whose values the index does not know. They are in no other range. */
  List<KeyRange> doubtful() {
    return doubtful;
  }

  int columns() {
    return index.definition().words() ? 1 : index.fields().size();
  }

  /** The number of leading columns that have one value. */
  int fixedColumns() {
    return starts.size() - 1;
  }

  /** The offset of a column in the keys, for one up to {@link #fixedColumns}. */
  int startOf(int column) {
    return starts.get(column);
  }

  boolean hasElementIn(int column) {
    return (elementColumns >> column & 1) != 0;
  }

  private static List<IndexAccess> ofWords(IndexScan.Stored stored, List<Check> checks) {
    List<IndexAccess> ways = new ArrayList<>();
    for (Check check : checks) {
      if (check.operator() == Operator.MATCHES
          && stored.keys().fields().contains(check.operand(0))
          && ((Expression.Literal) check.operand(1)).value() instanceof Value.Text words) {
        for (String word : Words.in(words.value()).stream().limit(MOST_WORDS).toList()) {
          byte[] prefix =
              IndexKeys.concat(stored.prefix(), IndexKeys.elementColumn(SortKeys.ofText(word)));
          IndexAccess access = new IndexAccess(stored);
          access.ranges.add(KeyRange.startingWith(prefix));
          access.starts.add(prefix.length);
          access.elementColumns = 1;
          access.isRestricted = true;
          ways.add(access);
        }
      }
    }
    return ways;
  }

  private void restrict(byte[] indexPrefix, List<Check> checks) {
    List<byte[]> prefixes = List.of(indexPrefix);
    for (int column = 0; column < columns(); column++) {
      Expression field = index.fields().get(column);
      List<byte[]> choices = choicesFor(field, checks);
      if (choices == null && (choices = elementFor(field, checks)) != null) {
        elementColumns |= 1 << column;
        // The reference may be to a persistent collection.
        prefixes.forEach(prefix -> doubtful.add(startingWith(prefix, SortKeys.REFERENCE)));
      }
      if (choices == null
          || (choices.size() > 1
              && prefixes.size() > 1
              && (long) prefixes.size() * choices.size() > MOST_COMBINATIONS)) {
        KeyRange bounds = boundsFor(field, checks);
        for (byte[] prefix : prefixes) {
          ranges.add(
              new KeyRange(
                  IndexKeys.concat(prefix, bounds.from()), IndexKeys.concat(prefix, bounds.to())));
        }
        return;
      }
      isRestricted = true;
      List<byte[]> longer = new ArrayList<>(prefixes.size() * choices.size());
      for (byte[] prefix : prefixes) {
        choices.forEach(choice -> longer.add(IndexKeys.concat(prefix, choice)));
      }
      prefixes = longer;
      if (prefixes.size() == 1) {
        starts.add(prefixes.get(0).length);
      }
    }
    prefixes.forEach(prefix -> ranges.add(KeyRange.startingWith(prefix)));
  }

  /** Returns the fewest values that some check allows the field, or null if none lists them. */
  private static @Nullable List<byte[]> choicesFor(Expression field, List<Check> checks) {
    List<byte[]> fewest = null;
    for (Check check : checks) {
      Operator operator = check.operator();
      if ((operator == Operator.EQUAL || operator == Operator.IN || operator == Operator.IS_NULL)
          && comparesWithConstants(check, field)) {
        List<byte[]> choices = new ArrayList<>(check.operands().size());
        if (operator == Operator.IS_NULL) {
          choices.add(SortKeys.of(Value.NULL));
        }
        for (int i = 1; i < check.operands().size(); i++) {
          byte[] key = keyOf(check.operand(i));
          if (key[0] != SortKeys.NULL) {
            choices.add(IndexKeys.column(key));
          }
        }
        fewest = fewest == null || choices.size() < fewest.size() ? choices : fewest;
      }
    }
    return fewest;
  }

  private static @Nullable List<byte[]> elementFor(Expression field, List<Check> checks) {
    for (Check check : checks) {
      if (check.operator() == Operator.MEMBER_OF
          && check.operand(0) instanceof Expression.Literal
          && check.operand(1).equals(field)) {
        return List.of(IndexKeys.elementColumn(keyOf(check.operand(0))));
      }
    }
    return null;
  }

  /** Returns the columns that the checks allow the field. */
  private KeyRange boundsFor(Expression field, List<Check> checks) {
    KeyRange all = new KeyRange(new byte[] {SortKeys.NULL}, new byte[] {IndexKeys.ELEMENT});
    KeyRange bounds = all;
    for (Check check : checks) {
      if (comparesWithConstants(check, field)) {
        bounds =
            switch (check.operator()) {
              case LESS, AT_MOST, GREATER, AT_LEAST ->
                  narrow(bounds, check.operator(), keyOf(check.operand(1)));
              case BETWEEN ->
                  narrow(
                      narrow(bounds, Operator.AT_LEAST, keyOf(check.operand(1))),
                      Operator.AT_MOST,
                      keyOf(check.operand(2)));
              case LIKE -> narrow(bounds, LikePattern.of(check));
              default -> bounds;
            };
      }
    }
    isRestricted |= !Arrays.equals(bounds.to(), all.to());
    return bounds;
  }

  private static KeyRange narrow(KeyRange bounds, Operator operator, byte[] key) {
    KeyRange ofKind = within(bounds, new byte[] {key[0]});
    // Columns that were cut are in no order among each other, so all of them stay inside.
    boolean isCut = key.length > IndexKeys.COLUMN_BYTES;
    byte[] start = isCut ? Arrays.copyOf(key, IndexKeys.COLUMN_BYTES) : key;
    boolean hasBound = isCut || operator == Operator.AT_MOST || operator == Operator.AT_LEAST;
    return operator == Operator.LESS || operator == Operator.AT_MOST
        ? ofKind.below(hasBound ? KeyEntry.endOfPrefix(start) : start)
        : ofKind.atLeast(hasBound ? start : KeyEntry.endOfPrefix(start));
  }

  private static KeyRange narrow(KeyRange bounds, @Nullable LikePattern pattern) {
    if (pattern == null || pattern.prefix().isEmpty()) {
      return bounds;
    }
    byte[] key = SortKeys.ofText(pattern.prefix());
    return within(bounds, Arrays.copyOf(key, Math.min(key.length - 1, IndexKeys.COLUMN_BYTES)));
  }

  private static KeyRange within(KeyRange bounds, byte[] prefix) {
    return bounds.atLeast(prefix).below(KeyEntry.endOfPrefix(prefix));
  }

  private static boolean comparesWithConstants(Check check, Expression field) {
    for (int i = 1; i < check.operands().size(); i++) {
      if (!(check.operand(i) instanceof Expression.Literal)) {
        return false;
      }
    }
    return check.operand(0).equals(field);
  }

  private static byte[] keyOf(Expression constant) {
    return SortKeys.of(((Expression.Literal) constant).value());
  }

  private static KeyRange startingWith(byte[] prefix, byte next) {
    return KeyRange.startingWith(IndexKeys.concat(prefix, new byte[] {next}));
  }
}
