package dev.holdfast.internal.engine.merge;

import dev.holdfast.store.Value;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Applies my changes to their version of a list, each to the element that it was made to. Where
 * that element is not certain, or they have changed it too, the stretch around it is a dispute. For
 * one use.
 */
final class ListMerge {
  /** A stretch of the list in its three versions, and where it begins in the base and in theirs. */
  record Dispute(
      int baseIndex, int theirIndex, List<Value> base, List<Value> mine, List<Value> theirs) {}

  private final List<Value> base;
  private final ListReading mine;
  private final ListReading theirs;
  private final Predicate<Value> hasIdentity;
  private final boolean trustsEqualChanges;
  private final boolean agrees;
  private final Map<Value, List<Integer>> myPlacements;
  private final Map<Value, List<Integer>> theirPlacements;
  private final List<ListReading.Span> clashes = new ArrayList<>();

  /** The disputed spans, by their first spot. */
  private final NavigableMap<Integer, ListReading.Span> disputed = new TreeMap<>();

  /** The splices by spot, which orders those that meet at one index of their list. */
  private final NavigableMap<Integer, Splice> splices = new TreeMap<>();

  private final List<Splice> drops = new ArrayList<>();

  /**
   * @param origins the record of my edits, or null if there is none
   * @param addsOnce whether equal changes of both sides are one change that was made again
   * @param agrees as {@code addsOnce}, but only for changes in the same place
   */
  ListMerge(
      List<Value> base,
      List<Value> mine,
      int @Nullable [] origins,
      List<Value> theirs,
      boolean addsOnce,
      boolean agrees) {
    this.base = base;
    this.hasIdentity = value -> addsOnce || value instanceof Value.Reference;
    this.trustsEqualChanges = addsOnce || agrees;
    this.agrees = agrees;
    this.mine =
        origins != null
            ? ListReading.recorded(base, mine, origins)
            : ListReading.inferred(base, mine, hasIdentity);
    this.theirs = ListReading.inferred(base, theirs, hasIdentity);
    this.myPlacements = this.mine.placements();
    this.theirPlacements = this.theirs.placements();
  }

  /**
   * Returns the splices for their list.
   *
   * @param agreed is told the indexes of their list where a change of mine is made already
   * @param arbiter gives the elements for a disputed stretch
   */
  List<Splice> run(IntConsumer agreed, Function<Dispute, List<Value>> arbiter) {
    findClashes(mine, theirs);
    findClashes(theirs, mine);
    if (agrees) {
      findDoubledValues();
    }
    if (!clashes.isEmpty()) {
      widenClashes();
    }
    disputed.values().forEach(span -> settle(span, arbiter));
    Map<Value, Integer> surplus = dropReturningElements(agreed);
    mine.spots()
        .forEach(
            (spot, content) -> {
              if (!isDisputed(spot) && !isChangedByBoth(spot)) {
                List<Value> rest =
                    content.stream()
                        .filter(
                            value ->
                                !surplus.containsKey(value)
                                    || !mine.isNewAt(spot, value)
                                    || surplus.merge(value, -1, Integer::sum) < 0)
                        .toList();
                boolean isMade = agrees && content.equals(theirs.spots().get(spot));
                if (isMade || rest.size() < content.size()) {
                  agreed.accept(theirs.indexOf(spot));
                }
                if (isMade) {
                  return;
                }
                // In a gap, their additions come first.
                int end = theirs.indexOf(spot + 1);
                boolean replaces =
                    Objects.requireNonNull(mine.changeAt(spot)).kind() == ListReading.Kind.REPLACE;
                splices.put(
                    spot, new Splice(end - spot % 2, end, rest, replaces && !rest.isEmpty()));
              }
            });
    return Stream.concat(splices.values().stream(), drops.stream())
        .sorted(Comparator.comparingInt(Splice::from).thenComparingInt(Splice::to))
        .toList();
  }

  private void findClashes(ListReading one, ListReading other) {
    for (int spot : one.spots().keySet()) {
      ListReading.Change change = Objects.requireNonNull(one.changeAt(spot));
      ListReading.Change rival = other.changeAt(spot);
      ListReading.Doubt doubt = other.doubtAt(spot);
      if (change.kind() == ListReading.Kind.INSERT) {
        if (rival != null && rival.kind() == ListReading.Kind.UNCLEAR) {
          clashes.add(rival.span());
        } else if (agrees && mayBeAddedAlready(spot, one, other)) {
          clashes.add(change.span());
        }
      } else if (rival != null) {
        if (!agreeAt(spot)) {
          clashes.add(change.span());
        }
      } else if (doubt != null
          && !(doubt.isUniform() && change.kind() == ListReading.Kind.REMOVE)) {
        clashes.add(doubt.span());
      }
    }
  }

  /** A value that the base lacks, and that both sides have put in different places, may be one. */
  private void findDoubledValues() {
    Set<Value> old = new HashSet<>(base);
    myPlacements.forEach(
        (value, spots) -> {
          List<Integer> others = theirPlacements.get(value);
          if (others != null
              && !others.equals(spots)
              && !old.contains(value)
              && !hasIdentity.test(value)) {
            spots.forEach(spot -> clashes.add(Objects.requireNonNull(mine.changeAt(spot)).span()));
          }
        });
  }

  /**
   * Whether the other side has put an inserted value at about the same place, among other edits.
   */
  private static boolean mayBeAddedAlready(int gap, ListReading one, ListReading other) {
    List<Value> content = Objects.requireNonNull(one.spots().get(gap));
    if (content.equals(other.spots().get(gap))) {
      return false;
    }
    Set<Value> values = new HashSet<>(content);
    return other.spots().subMap(gap - 1, gap + 2).values().stream()
        .flatMap(List::stream)
        .anyMatch(values::contains);
  }

  /** Returns whether both sides have certainly done the same to an element. */
  private boolean agreeAt(int spot) {
    ListReading.Change ours = Objects.requireNonNull(mine.changeAt(spot));
    ListReading.Change others = Objects.requireNonNull(theirs.changeAt(spot));
    if (ours.kind() == ListReading.Kind.REMOVE && others.kind() == ListReading.Kind.REMOVE) {
      // An equal value that one side added may be this element, moved, or a new one.
      Value value = base.get(spot / 2);
      return hasIdentity.test(value)
          || !(myPlacements.containsKey(value) || theirPlacements.containsKey(value));
    }
    return (trustsEqualChanges && ours.equals(others))
        || (ours.kind() == ListReading.Kind.REPLACE
            && others.kind() == ListReading.Kind.REWRITE
            && others.keepsCount()
            && ours.content().equals(theirs.spots().get(spot)));
  }

  /**
   * Joins the clashes with the changes and possible moves that they touch. Otherwise a decision for
   * one side could double or drop an element that the other side has moved.
   */
  private void widenClashes() {
    List<ListReading.Span> spans = new ArrayList<>(clashes);
    addChangesAndMoves(mine, myPlacements, spans);
    addChangesAndMoves(theirs, theirPlacements, spans);
    spans.sort(Comparator.comparingInt(ListReading.Span::first));
    NavigableSet<Integer> clashStarts = new TreeSet<>();
    clashes.forEach(span -> clashStarts.add(span.first()));
    for (int i = 0; i < spans.size(); ) {
      int first = spans.get(i).first();
      int last = first;
      for (; i < spans.size() && spans.get(i).first() <= last; i++) {
        last = Math.max(last, spans.get(i).last());
      }
      if (!clashStarts.subSet(first, last + 1).isEmpty()) {
        disputed.put(first, new ListReading.Span(first, last));
      }
    }
  }

  private void addChangesAndMoves(
      ListReading side, Map<Value, List<Integer>> placements, List<ListReading.Span> spans) {
    side.changes().forEach(change -> spans.add(change.span()));
    for (int spot : side.spots().keySet()) {
      List<Integer> places = spot % 2 == 0 ? null : placements.get(base.get(spot / 2));
      if (places != null) {
        spans.add(
            new ListReading.Span(
                Math.min(spot, places.get(0)), Math.max(spot, places.get(places.size() - 1))));
      }
    }
  }

  private void settle(ListReading.Span span, Function<Dispute, List<Value>> arbiter) {
    int index = theirs.indexOf(span.first());
    Dispute dispute =
        new Dispute(
            span.first() / 2,
            index,
            base.subList(span.first() / 2, (span.last() + 1) / 2),
            mine.versionOf(span),
            theirs.versionOf(span));
    List<Value> decided = arbiter.apply(dispute);
    List<Value> present = dispute.theirs();
    int from = 0;
    int to = present.size();
    int end = decided.size();
    while (from < to && from < end && present.get(from).equals(decided.get(from))) {
      from++;
    }
    while (from < to && from < end && present.get(to - 1).equals(decided.get(end - 1))) {
      to--;
      end--;
    }
    if (from < to || from < end) {
      splices.put(
          span.first(),
          new Splice(
              index + from,
              index + to,
              decided.subList(from, end),
              to - from == 1 && end - from == 1));
    }
  }

  /**
   * Keeps a move from bringing back an object that the other side has removed. Returns how often to
   * leave out each of my additions, either for that reason or because they added it too.
   */
  private Map<Value, Integer> dropReturningElements(IntConsumer agreed) {
    Map<Value, Deque<Integer>> theirAdditions = new HashMap<>();
    theirs
        .spots()
        .forEach(
            (spot, content) -> {
              for (int i = 0;
                  i < content.size() && !isDisputed(spot) && !isChangedByBoth(spot);
                  i++) {
                if (hasIdentity.test(content.get(i)) && theirs.isNewAt(spot, content.get(i))) {
                  theirAdditions
                      .computeIfAbsent(content.get(i), it -> new ArrayDeque<>())
                      .add(theirs.indexOf(spot) + i);
                }
              }
            });
    Map<Value, Integer> surplus = new HashMap<>();
    theirAdditions.forEach((value, indexes) -> surplus.put(value, indexes.size()));
    for (int spot : mine.spots().keySet()) {
      if (isChangedByBoth(spot) && !isDisputed(spot)) {
        Value value = base.get(spot / 2);
        Deque<Integer> moved = theirAdditions.get(value);
        if (myPlacements.containsKey(value)) {
          if (!theirPlacements.containsKey(value)) {
            surplus.merge(value, 1, Integer::sum);
          }
        } else if (moved != null && !moved.isEmpty()) {
          int index = moved.remove();
          drops.add(new Splice(index, index + 1, List.of(), false));
          continue;
        }
        agreed.accept(theirs.indexOf(spot));
      }
    }
    surplus.keySet().removeIf(hasIdentity.negate());
    return surplus;
  }

  private boolean isChangedByBoth(int spot) {
    return spot % 2 == 1 && mine.spots().containsKey(spot) && theirs.spots().containsKey(spot);
  }

  private boolean isDisputed(int spot) {
    Map.Entry<Integer, ListReading.Span> before = disputed.floorEntry(spot);
    return before != null && before.getValue().last() >= spot;
  }
}
