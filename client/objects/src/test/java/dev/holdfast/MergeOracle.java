package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.testing.merge.Element;
import dev.holdfast.internal.testing.merge.IntendedChange;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Judges one sync. It is told which commits arrived and which were set aside, works out what the
 * server must hold, and compares that with what it does hold.
 */
final class MergeOracle {

  private final Map<Integer, RigModel> server;
  private final Decisions decisions;
  private final Map<Integer, RigModel> start;
  private final Set<Integer> linkedAtStart;

  /** The right states of each list that the sync has changed. Insertions leave a choice. */
  private final Map<List<Object>, Set<List<Element>>> possible = new HashMap<>();

  /** The rigs that others have unlinked, with a commit that has edited them all the same. */
  private final Map<Integer, Integer> stranded = new TreeMap<>();

  /** The oracle brings the model of the server up to date. */
  MergeOracle(Map<Integer, RigModel> server, Decisions decisions) {
    this.server = server;
    this.decisions = decisions;
    this.start = RigModel.copyOf(server);
    this.linkedAtStart = RigModel.reached(server).keySet();
  }

  void arrived(RigCommit work) {
    assertThat(lacksObjects(work))
        .as("commit %d arrived, although it builds on one that did not", work.number())
        .isFalse();
    work.after()
        .forEach(
            (serial, rig) -> {
              if (!work.before().containsKey(serial)) {
                server.put(serial, rig.copy());
              }
            });
    for (int serial : touchedOnServer(work)) {

      work.changedCells(serial).forEach(place -> mergeCell(work, serial, place));
      work.editedLists(serial).forEach(list -> mergeList(work, serial, list));
      if (RigModel.reached(work.synced()).containsKey(serial)
          && !linkedAtStart.contains(serial)
          && work.changed().contains(serial)) {
        stranded.put(serial, work.number());
      }
    }
    stranded.keySet().removeAll(RigModel.reached(server).keySet());
  }

  /**
   * Checks that there was a reason. The model stays as it is, so any trace will show.
   *
   * @param missing the replica's commits that have not arrived
   */
  void wasSetAside(RigCommit work, SetAsideCommit commit, Collection<RigCommit> missing) {
    boolean unlinked = !RigModel.reached(server).keySet().containsAll(work.touched());
    boolean justified =
        lacksObjects(work)
            || switch (commit.reason()) {
              case UNLINKED -> unlinked;
              case UNLINKS_CHANGES -> mayUnlinkChanges(work);
              case CONFLICT -> mayConflict(work);
              case DEPENDENT ->
                  unlinked
                      || mayUnlinkChanges(work)
                      || mayConflict(work)
                      || missing.stream().anyMatch(earlier -> work.mayBuildOn(earlier));
              default -> false;
            };
    assertThat(justified)
        .as(
            "commit %d had to merge, but is set aside as %s: %s %s",
            work.number(), commit.reason(), commit.detail(), commit.conflicts())
        .isTrue();
  }

  /** Checks that the commits have unlinked no rig with changes that their replica had not seen. */
  void keptUnseenChanges(Map<Integer, RigModel> synced) {
    Set<Integer> linked = RigModel.reached(server).keySet();
    assertThat(linkedAtStart.stream().filter(serial -> !linked.contains(serial)))
        .as("the rigs that the commits have unlinked, which must all be as the replica knew them")
        .allMatch(
            serial ->
                synced.containsKey(serial) && synced.get(serial).hasValuesOf(start.get(serial)));
  }

  /** Compares the model with the rigs that the server has, the unreachable ones too. */
  void compareWith(Map<Integer, RigModel> found) {

    assertThat(server.keySet()).as("the rigs that arrived").containsAll(found.keySet());
    found.forEach(
        (serial, rig) -> {
          assertThat(rig.cells()).as("rig %d", serial).isEqualTo(server.get(serial).cells());
          rig.listValues().forEach((list, values) -> settle(serial, list, values));
        });
    assertThat(found.keySet()).containsAll(RigModel.reached(server).keySet());
    // A change that others had made too, or that a resolver has dropped, loses nothing.
    stranded.keySet().removeIf(serial -> start.get(serial).hasValuesOf(server.get(serial)));
    assertThat(stranded)
        .as("the rigs that nothing reaches, with commits accepted into them")
        .isEmpty();
  }

  private void settle(int serial, String list, List<Value> values) {
    Set<List<Element>> right = statesOf(serial, list);
    List<Element> match =
        right.stream()
            .filter(it -> Element.valuesOf(it).equals(values))
            .findFirst()
            .orElseThrow(
                () ->
                    new AssertionError(
                        "%d.%s is %s, but must be one of %s; decisions: %s"
                            .formatted(serial, list, values, right, decisions)));
    server.get(serial).lists().put(list, match);
  }

  private Set<List<Element>> statesOf(int serial, String list) {
    return possible.getOrDefault(
        List.of(serial, list), Set.of(server.get(serial).lists().get(list)));
  }

  private void mergeList(RigCommit work, int serial, String list) {
    IntendedChange change = work.changeOf(serial, list);
    Set<List<Element>> outcomes = new LinkedHashSet<>();
    statesOf(serial, list).forEach(theirs -> outcomes.addAll(decisions.outcomes(change, theirs)));
    assertThat(outcomes)
        .withFailMessage(
            () ->
                "commit %d arrived, although its change of %d.%s conflicts: %s, theirs %s; decisions: %s"
                    .formatted(
                        work.number(), serial, list, change, statesOf(serial, list), decisions))
        .isNotEmpty();
    possible.put(List.of(serial, list), outcomes);
    server.get(serial).lists().put(list, outcomes.iterator().next());
  }

  private void mergeCell(RigCommit work, int serial, String place) {
    Value merged =
        merged(
            work,
            serial,
            place,
            (mine, theirs) ->
                decisions
                    .between(mine, theirs)
                    .orElseThrow(
                        () ->
                            new AssertionError(
                                "commit %d arrived, although %s conflicts with %s in %d.%s"
                                    .formatted(work.number(), mine, theirs, serial, place)))
                    .value());
    server.get(serial).cells().compute(place, (key, old) -> merged);
  }

  private Value merged(
      RigCommit work, int serial, String place, BiFunction<Value, Value, Value> onConflict) {
    Value base = work.before().get(serial).cells().get(place);
    Value mine = work.after().get(serial).cells().get(place);
    Value theirs = server.get(serial).cells().get(place);
    if (place.equals(Rig.GAUGES)) {
      return mergedByIndex(elementsOf(base), elementsOf(mine), elementsOf(theirs), onConflict);
    }
    if (!place.equals(Rig.PRICE)
        && base instanceof Value.Struct old
        && mine instanceof Value.Struct my
        && theirs instanceof Value.Struct their) {
      Map<String, Value> members = new TreeMap<>();
      old.members()
          .forEach(
              (name, value) ->
                  members.put(
                      name,
                      mergedWhole(
                          value, my.members().get(name), their.members().get(name), onConflict)));
      return new Value.Struct(members);
    }
    return mergedWhole(base, mine, theirs, onConflict);
  }

  private static Value mergedWhole(
      Value base, Value mine, Value theirs, BiFunction<Value, Value, Value> onConflict) {
    if (Objects.equals(base, theirs) || Objects.equals(mine, theirs)) {
      return mine;
    }
    return Objects.equals(base, mine) ? theirs : onConflict.apply(mine, theirs);
  }

  private static Value mergedByIndex(
      List<Value> base,
      List<Value> mine,
      List<Value> theirs,
      BiFunction<Value, Value, Value> onConflict) {
    int last = base.size() - 1;
    if (mine.equals(theirs) && mine.subList(0, last).equals(base.subList(1, last + 1))) {
      // Each side may have dropped the first number and appended one of its own.
      return onConflict.apply(new Value.Array(mine), new Value.Array(theirs));
    }
    List<Value> merged = new ArrayList<>();
    for (int i = 0; i <= last; i++) {
      merged.add(mergedWhole(base.get(i), mine.get(i), theirs.get(i), onConflict));
    }
    return new Value.Array(merged);
  }

  private boolean mayConflict(RigCommit work) {
    List<Object> conflicts = new ArrayList<>();
    for (int serial : touchedOnServer(work)) {
      for (String place : work.changedCells(serial)) {
        merged(
            work,
            serial,
            place,
            (mine, theirs) -> {
              conflicts.add(place);
              return mine;
            });
      }
      if (mayHideAShift(work, serial)) {
        conflicts.add(Rig.GAUGES);
      }
      for (String list : work.editedLists(serial)) {
        if (!statesOf(serial, list).stream().allMatch(work.changeOf(serial, list)::mustMerge)) {
          conflicts.add(list);
        }
      }
    }
    return !conflicts.isEmpty();
  }

  /** Whether both sides have one new number at an index, and either may have shifted its array. */
  private boolean mayHideAShift(RigCommit work, int serial) {
    List<Value> base = elementsOf(work.before().get(serial).cells().get(Rig.GAUGES));
    List<Value> mine = elementsOf(work.after().get(serial).cells().get(Rig.GAUGES));
    List<Value> theirs = elementsOf(server.get(serial).cells().get(Rig.GAUGES));
    return IntStream.range(0, base.size())
            .anyMatch(i -> !mine.get(i).equals(base.get(i)) && mine.get(i).equals(theirs.get(i)))
        && Stream.of(mine, theirs).anyMatch(side -> isShift(base, side) || isShift(side, base));
  }

  private static boolean isShift(List<Value> from, List<Value> to) {
    int size = from.size();
    return IntStream.range(1, size)
        .anyMatch(by -> from.subList(by, size).equals(to.subList(0, size - by)));
  }

  /** Whether a link that a commit removes leads to a rig that others have changed. */
  private boolean mayUnlinkChanges(RigCommit work) {
    return work.unlinked().stream()
        .filter(server::containsKey)
        .flatMap(target -> RigModel.reached(server, target).keySet().stream())
        .anyMatch(
            serial ->
                start.containsKey(serial) && !start.get(serial).equals(work.synced().get(serial)));
  }

  /** Whether a commit edits or links a rig that was made by a commit which has not arrived. */
  private boolean lacksObjects(RigCommit work) {
    return Stream.concat(work.changed().stream(), work.linked().stream())
        .anyMatch(serial -> work.before().containsKey(serial) && !server.containsKey(serial));
  }

  private List<Integer> touchedOnServer(RigCommit work) {
    return work.touched().stream().filter(server::containsKey).toList();
  }

  private static List<Value> elementsOf(Value array) {
    return ((Value.Array) array).elements();
  }
}
