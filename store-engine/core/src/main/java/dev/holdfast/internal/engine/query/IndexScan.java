package dev.holdfast.internal.engine.query;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.keys.KeyCursor;
import dev.holdfast.internal.engine.keys.KeyEntry;
import dev.holdfast.internal.engine.keys.KeyRange;
import dev.holdfast.internal.engine.keys.KeyTable;
import dev.holdfast.internal.store.query.Search;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Chooses the index for one search, and has it find the candidates. Not thread-safe. */
public final class IndexScan {

  private static final int MOST_AT_ONCE = 1_024;

  /** A ready index, whose keys start with the prefix and end in the member's id. */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  public record Stored(IndexKeys keys, byte[] prefix) {}

  /** Offers candidates to the selection, each once. */
  public interface Candidates {
    /** Offers the objects by ascending id, and may stop once that settles the answer. */
    void offerRest(IdSet ids);

    /** Offers all of these ascending ids. */
    void offerAll(long[] ids);

    /** Is called now and then, and throws to end the search. */
    void checkWanted();
  }

  /** Accesses whose union has all matches. An order comes only with a single access. */
  private record Choice(List<IndexAccess> accesses, @Nullable IndexOrder order) {}

  private final KeyTable table;
  private final List<Stored> indexes;
  private final Selection selection;
  private final Candidates candidates;
  private long keysRead;

  public IndexScan(
      KeyTable table, List<Stored> indexes, Selection selection, Candidates candidates) {
    this.table = table;
    this.indexes = indexes;
    this.selection = selection;
    this.candidates = candidates;
  }

  /** Returns the name of the index that served. If none can, it offers nothing and returns null. */
  public @Nullable String run() {
    List<Choice> choices = choices();
    if (choices.isEmpty()) {
      return null;
    }
    Choice choice = choices.size() == 1 ? choices.get(0) : cheapest(choices);
    IndexAccess first = choice.accesses().get(0);
    IdSet unordered = new IdSet();
    choice.accesses().forEach(access -> collect(access.doubtful(), unordered));
    if (choice.order() == null) {
      choice.accesses().forEach(access -> collect(access.ranges(), unordered));
      candidates.offerRest(unordered);
    } else {
      while (!unordered.isEmpty()) {
        candidates.offerAll(unordered.take(MOST_AT_ONCE));
      }
      offerInOrder(first, choice.order());
    }
    return first.index().name();
  }

  private List<Choice> choices() {
    Search search = selection.search();
    boolean mayStopEarly = !search.count() && search.limit() > 0;
    List<Criterion> conjuncts = selection.bound().where().conjuncts();
    List<Choice> choices = new ArrayList<>(1);
    for (IndexAccess access : accessesFor(conjuncts)) {
      IndexOrder order = mayStopEarly ? IndexOrder.of(access, selection.bound().order()) : null;
      if (access.isRestricted() || order != null) {
        choices.add(new Choice(List.of(access), order));
      }
    }
    for (Criterion conjunct : conjuncts) {
      if (conjunct instanceof Criterion.Or or) {
        unionFor(or).ifPresent(choices::add);
      }
    }
    return choices;
  }

  private List<IndexAccess> accessesFor(List<Criterion> conjuncts) {
    List<IndexAccess> accesses = new ArrayList<>(indexes.size());
    for (Stored index : indexes) {
      if (mayServe(index.keys(), conjuncts)) {
        accesses.addAll(IndexAccess.of(index, conjuncts));
      }
    }
    return accesses;
  }

  /** An index by values is of no use to a query that never names its first field. */
  private boolean mayServe(IndexKeys index, List<Criterion> conjuncts) {
    Expression first = index.fields().get(0);
    for (Criterion conjunct : conjuncts) {
      if (conjunct instanceof Criterion.Check check
          && (index.definition().words() || check.operands().contains(first))) {
        return true;
      }
    }
    List<Query.Term> order = selection.bound().order();
    return !order.isEmpty() && order.get(0).value().equals(first);
  }

  private Optional<Choice> unionFor(Criterion.Or or) {
    List<IndexAccess> parts = new ArrayList<>();
    for (Criterion branch : or.criteria()) {
      Optional<IndexAccess> narrowest =
          accessesFor(branch.conjuncts()).stream()
              .filter(IndexAccess::isRestricted)
              .min(Comparator.comparingLong(this::sizeOf));
      if (narrowest.isEmpty()) {
        return Optional.empty();
      }
      parts.add(narrowest.get());
    }
    return Optional.of(new Choice(parts, null));
  }

  /** A walk in order ends after a page of matches, which are taken to be spread evenly. */
  private Choice cheapest(List<Choice> choices) {
    long[] sizes =
        choices.stream()
            .mapToLong(choice -> choice.accesses().stream().mapToLong(this::sizeOf).sum())
            .toArray();
    double matches = Math.max(Arrays.stream(sizes).min().orElseThrow(), 1);
    double pageShare = Math.min((selection.search().limit() + 1) / matches, 1);
    return choices.get(
        IntStream.range(0, sizes.length)
            .boxed()
            .min(
                Comparator.comparingDouble(
                    i -> sizes[i] * (choices.get(i).order() == null ? 1 : pageShare)))
            .orElseThrow());
  }

  private long sizeOf(IndexAccess access) {
    return Stream.concat(access.ranges().stream(), access.doubtful().stream())
        .mapToLong(table::estimate)
        .sum();
  }

  private void collect(List<KeyRange> ranges, IdSet ids) {
    for (KeyRange range : ranges) {
      table.scan(range).forEach(entry -> ids.add(memberIn(entry)));
    }
  }

  /** Reads a page's worth of members at a time, since a storage is quicker at many than at one. */
  private void offerInOrder(IndexAccess access, IndexOrder order) {
    byte[] after = selection.after();
    KeyRange range = access.ranges().get(0);
    KeyCursor keys =
        table.scan(after == null ? range : order.from(after, range), order.descending());
    LongList waiting = new LongList();
    int atOnce = Math.min(selection.search().limit() + (after == null ? 1 : 2), MOST_AT_ONCE);
    for (KeyEntry entry = keys.next();
        entry != null && !selection.isSettledFrom(order.sortKeyStart(entry.key()));
        entry = keys.next()) {
      long member = memberIn(entry);
      if (!hasElementInOpenColumn(access, entry.key())) {
        waiting.add(member);
      }
      if (waiting.size() == atOnce) {
        offer(waiting);
        atOnce = Math.min(2 * atOnce, MOST_AT_ONCE);
      }
    }
    offer(waiting);
  }

  /** Such a key repeats a member, whose key with the whole list is in the range too. */
  private static boolean hasElementInOpenColumn(IndexAccess access, byte[] key) {
    int at = access.startOf(access.fixedColumns());
    for (int column = access.fixedColumns(); column < access.columns(); column++) {
      if (key[at] == IndexKeys.ELEMENT) {
        return true;
      }
      int end = SortKeys.endOf(key, at, Math.min(at + IndexKeys.COLUMN_BYTES, key.length));
      at = end >= 0 ? end : at + IndexKeys.COLUMN_BYTES + SortKeys.DIGEST_BYTES;
    }
    return false;
  }

  private void offer(LongList waiting) {
    long[] ids = waiting.toArray();
    Arrays.sort(ids);
    waiting.clear();
    candidates.offerAll(ids);
  }

  private long memberIn(KeyEntry entry) {
    if (++keysRead % MOST_AT_ONCE == 0) {
      candidates.checkWanted();
    }
    return SortKeys.idIn(entry.key(), entry.key().length);
  }
}
