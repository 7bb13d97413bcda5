package dev.holdfast.internal.engine.merge;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The changes that one side made to a list, as far as they are known: from a record of its edits,
 * or else from the two states.
 *
 * <p>A <em>spot</em> numbers the gaps and the elements of the base in turn. The gap before the
 * element {@code i} is spot {@code 2 * i}, and the element is spot {@code 2 * i + 1}.
 */
final class ListReading {
  /** What is known about a change. */
  enum Kind {
    INSERT,
    REMOVE,
    /** One element was replaced, as a record says. */
    REPLACE,
    /** Other elements stand where these were. They may or may not be new versions of them. */
    REWRITE,
    /** Some of the elements are gone, and nothing tells which. */
    UNCLEAR
  }

  /** The spots from {@code first} to {@code last}, both included. */
  record Span(int first, int last) {}

  /** A change to the spots of a span, and the elements that stand there now. */
  record Change(Kind kind, Span span, List<Value> content) {
    boolean keepsCount() {
      return 2 * content.size() - 2 == span.last() - span.first();
    }
  }

  /** A stretch that gained elements equal to its own, so that nothing tells old from new. */
  record Doubt(Span span, boolean isUniform) {}

  private final List<Value> base;
  private final List<Value> side;
  private final NavigableMap<Integer, Change> changes = new TreeMap<>();
  private final NavigableMap<Integer, Doubt> doubts = new TreeMap<>();

  private final Map<Span, Set<Value>> unclearBases = new HashMap<>();

  /** The elements at each changed spot. */
  private final NavigableMap<Integer, List<Value>> spots = new TreeMap<>();

  /** How many elements the list has gained up to and including each changed spot. */
  private final NavigableMap<Integer, Integer> growth = new TreeMap<>();

  private ListReading(List<Value> base, List<Value> side) {
    this.base = base;
    this.side = side;
  }

  static ListReading recorded(List<Value> base, List<Value> side, int[] origins) {
    ListReading reading = new ListReading(base, side);
    int from = 0;
    int sideFrom = 0;
    for (int at = 0; at <= side.size(); at++) {
      int origin = at < side.size() ? origins[at] : base.size();
      if (origin != ElementOrigins.NEW) {
        reading.removeAndInsert(from, origin, sideFrom, at);
        if (at < side.size() && !FieldDeltas.isSame(base.get(origin), side.get(at))) {
          reading.add(Kind.REPLACE, origin, origin + 1, side.subList(at, at + 1));
        }
        from = origin + 1;
        sideFrom = at + 1;
      }
    }
    return reading;
  }

  /** Reads the changes from two states. An element with an identity is itself wherever it is. */
  static ListReading inferred(List<Value> base, List<Value> side, Predicate<Value> hasIdentity) {
    ListReading reading = new ListReading(base, side);
    Alignment alignment = Alignment.of(base, side);
    if (alignment == null) {
      reading.add(Kind.UNCLEAR, 0, base.size(), side);
    } else {
      reading.new Inference(alignment, hasIdentity).run();
    }
    return reading;
  }

  List<Value> side() {
    return side;
  }

  Collection<Change> changes() {
    return changes.values();
  }

  NavigableMap<Integer, List<Value>> spots() {
    return spots;
  }

  @Nullable Change changeAt(int spot) {
    Map.Entry<Integer, Change> before = changes.floorEntry(spot);
    return before != null && before.getValue().span().last() >= spot ? before.getValue() : null;
  }

  @Nullable Doubt doubtAt(int spot) {
    Map.Entry<Integer, Doubt> before = doubts.floorEntry(spot);
    return before != null && before.getValue().span().last() >= spot ? before.getValue() : null;
  }

  /** Returns the index in this side's list at which a spot begins. */
  int indexOf(int spot) {
    Map.Entry<Integer, Integer> before = growth.lowerEntry(spot);
    return spot / 2 + (before == null ? 0 : before.getValue());
  }

  List<Value> versionOf(Span span) {
    return side.subList(indexOf(span.first()), indexOf(span.last() + 1));
  }

  /** Returns false for a value of an unclear change that may have been there before. */
  boolean isNewAt(int spot, Value value) {
    Change change = changeAt(spot);
    if (change == null || change.kind() != Kind.UNCLEAR) {
      return true;
    }
    return !unclearBases
        .computeIfAbsent(
            change.span(),
            span -> new HashSet<>(base.subList(span.first() / 2, (span.last() + 1) / 2)))
        .contains(value);
  }

  /** Returns the spots at which this side put each value. */
  Map<Value, List<Integer>> placements() {
    Map<Value, List<Integer>> placed = new HashMap<>();
    spots.forEach(
        (spot, values) ->
            values.forEach(
                value -> placed.computeIfAbsent(value, it -> new ArrayList<>()).add(spot)));
    return placed;
  }

  private void removeAndInsert(int from, int to, int sideFrom, int sideTo) {
    for (int i = from; i < to; i++) {
      add(Kind.REMOVE, i, i + 1, List.of());
    }
    if (sideFrom < sideTo) {
      add(Kind.INSERT, to, to, side.subList(sideFrom, sideTo));
    }
  }

  /** Adds a change behind all others. Its content is dealt out to its elements in order. */
  private void add(Kind kind, int from, int to, List<Value> content) {
    Span span = from == to ? new Span(2 * from, 2 * from) : new Span(2 * from + 1, 2 * to - 1);
    changes.put(span.first(), new Change(kind, span, content));
    for (int spot = span.first(), dealt = 0; spot <= span.last(); spot += 2) {
      int end = spot == span.last() ? content.size() : Math.min(dealt + 1, content.size());
      spots.put(spot, content.subList(dealt, end));
      growth.put(
          spot, (growth.isEmpty() ? 0 : growth.lastEntry().getValue()) + end - dealt - spot % 2);
      dealt = end;
    }
  }

  /** Reads each stretch between two elements that have certainly stayed. */
  private final class Inference {
    private final Alignment alignment;
    private final Predicate<Value> hasIdentity;
    private @Nullable Set<Value> recognizable;

    Inference(Alignment alignment, Predicate<Value> hasIdentity) {
      this.alignment = alignment;
      this.hasIdentity = hasIdentity;
    }

    void run() {
      int from = 0;
      int sideFrom = 0;
      for (int i = 0; i <= base.size(); i++) {
        if (i == base.size() || alignment.isCertain(i)) {
          int match = i == base.size() ? side.size() : alignment.matchOf(i);
          if (from < i || sideFrom < match) {
            readStretch(from, i, sideFrom, match);
          }
          from = i + 1;
          sideFrom = match + 1;
        }
      }
    }

    private void readStretch(int from, int to, int sideFrom, int sideTo) {
      int[] kept = IntStream.range(from, to).filter(i -> alignment.matchOf(i) >= 0).toArray();
      List<Value> content = side.subList(sideFrom, sideTo);
      if (kept.length > 0 && !isReordering(base.subList(from, to), content)) {
        if (kept.length < to - from) {
          add(Kind.UNCLEAR, from, to, content);
          return;
        }
        boolean isUniform = content.stream().allMatch(content.get(0)::equals);
        doubts.put(2 * from, new Doubt(new Span(2 * from, 2 * to), isUniform));
      }
      int start = from;
      int sideStart = sideFrom;
      for (int index : kept) {
        readHunk(start, index, sideStart, alignment.matchOf(index));
        start = index + 1;
        sideStart = alignment.matchOf(index) + 1;
      }
      readHunk(start, to, sideStart, sideTo);
    }

    /** Reads elements of which none has stayed in its place. */
    private void readHunk(int from, int to, int sideFrom, int sideTo) {
      List<Value> content = side.subList(sideFrom, sideTo);
      if (from == to
          || content.isEmpty()
          || haveMoved(base.subList(from, to))
          || haveMoved(content)) {
        removeAndInsert(from, to, sideFrom, sideTo);
      } else {
        add(Kind.REWRITE, from, to, content);
      }
    }

    /** If the elements can be told apart, every reading of a new order means the same. */
    private boolean isReordering(List<Value> before, List<Value> after) {
      return haveMoved(before.stream().filter(new HashSet<>(after)::contains).toList());
    }

    private boolean haveMoved(List<Value> values) {
      return values.stream()
          .allMatch(value -> hasIdentity.test(value) && recognizable().contains(value));
    }

    /** The values that occur exactly once in each of the two lists. */
    private Set<Value> recognizable() {
      if (recognizable == null) {
        recognizable = singlesIn(base);
        recognizable.retainAll(singlesIn(side));
      }
      return recognizable;
    }
  }

  private static Set<Value> singlesIn(List<Value> list) {
    Map<Value, Boolean> isSingle = new HashMap<>();
    list.forEach(value -> isSingle.merge(value, true, (one, other) -> false));
    isSingle.values().removeIf(single -> !single);
    return isSingle.keySet();
  }
}
