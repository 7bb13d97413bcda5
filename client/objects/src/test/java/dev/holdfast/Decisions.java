package dev.holdfast;

import dev.holdfast.internal.testing.merge.Element;
import dev.holdfast.internal.testing.merge.IntendedChange;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A resolver that remembers what it decided. A write may be lost to a decision only if the resolver
 * was shown it.
 */
final class Decisions implements Resolver {
  private record Decision(Value base, Value mine, Value theirs, Value chosen) {}

  private final List<Decision> made = new ArrayList<>();
  private Resolver resolver = Resolver.SET_ASIDE;

  /** Forgets the decisions so far, and leaves the next ones to this resolver. */
  void startOver(Resolver next) {
    made.clear();
    resolver = next;
  }

  @Override
  public Resolution resolve(MergeConflict conflict) {
    // The model knows objects by serial and gauges as one cell, so it cannot follow decisions
    // there.
    if (Stream.of(Rig.PARTS, Rig.SPARE, Rig.GAUGES, "photo")
        .anyMatch(conflict.place()::startsWith)) {
      return Resolution.SET_ASIDE;
    }
    Resolution resolution = resolver.resolve(conflict);
    if (resolution.decided()) {
      made.add(
          new Decision(
              plain(conflict.base()),
              plain(conflict.mine()),
              plain(conflict.theirs()),
              plain(resolution.value())));
    }
    return resolution;
  }

  /** Returns the decision between two values of a cell, if there was one. */
  Optional<Resolution> between(Value mine, Value theirs) {
    return made.stream()
        .filter(it -> Objects.equals(it.mine(), mine))
        .filter(it -> Objects.equals(it.theirs(), theirs))
        .map(it -> Resolution.of(it.chosen()))
        .findFirst();
  }

  /**
   * Returns the right results of a merge, with any of the decisions. A decision makes all three
   * lists agree on the stretch that the resolver was shown, and the rest must merge as usual.
   */
  Set<List<Element>> outcomes(IntendedChange change, List<Element> theirs) {
    Set<Lists> cases =
        new LinkedHashSet<>(Set.of(new Lists(change.before(), change.after(), theirs)));
    for (Decision decision : made) {
      List.copyOf(cases).forEach(lists -> cases.addAll(lists.settledBy(decision)));
    }
    Set<List<Element>> outcomes = new LinkedHashSet<>();
    cases.forEach(
        it -> outcomes.addAll(new IntendedChange(it.base(), it.mine()).outcomes(it.theirs())));
    return outcomes;
  }

  @Override
  public String toString() {
    return made.toString();
  }

  /** Takes off the names of types, with which the persistent collections store their records. */
  private static Value plain(Value value) {
    if (value instanceof Value.Tagged typed && typed.value() instanceof Value.Struct named) {
      return named.members().values().iterator().next();
    }
    return value instanceof Value.Array array
        ? new Value.Array(array.elements().stream().map(Decisions::plain).toList())
        : value;
  }

  private record Lists(List<Element> base, List<Element> mine, List<Element> theirs) {
    List<Lists> settledBy(Decision decision) {

      List<Element> chosen = Element.allOf(stretchOf(decision.chosen()));
      List<Lists> settled = new ArrayList<>();
      for (List<Element> newBase : replacing(base, decision.base(), chosen)) {
        for (List<Element> newMine : replacing(mine, decision.mine(), chosen)) {
          for (List<Element> newTheirs : replacing(theirs, decision.theirs(), chosen)) {
            settled.add(new Lists(newBase, newMine, newTheirs));
          }
        }
      }
      // Outside the stretch, the commit has made no edits but its own.
      IntendedChange whole = new IntendedChange(base, mine);
      settled.removeIf(it -> !it.hasOnlyEditsOf(whole));
      return settled;
    }

    private boolean hasOnlyEditsOf(IntendedChange whole) {
      return mine.stream().allMatch(it -> base.contains(it) || !whole.before().contains(it))
          && base.stream().allMatch(it -> mine.contains(it) || !whole.after().contains(it));
    }

    private static List<List<Element>> replacing(
        List<Element> list, Value old, List<Element> chosen) {
      List<Value> stretch = stretchOf(old);
      return IntStream.rangeClosed(0, list.size() - stretch.size())
          .filter(i -> Element.valuesOf(list.subList(i, i + stretch.size())).equals(stretch))
          .mapToObj(
              i ->
                  Stream.of(
                          list.subList(0, i), chosen, list.subList(i + stretch.size(), list.size()))
                      .flatMap(List::stream)
                      .toList())
          .toList();
    }

    private static List<Value> stretchOf(Value value) {
      return value instanceof Value.Array array
          ? array.elements()
          : Stream.ofNullable(value).toList();
    }
  }
}
