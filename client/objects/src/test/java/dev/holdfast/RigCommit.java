package dev.holdfast;

import dev.holdfast.internal.testing.merge.IntendedChange;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * One commit, as the models of its replica's rigs by serial.
 *
 * @param synced the server's rigs when the replica had last synced
 */
record RigCommit(
    int number,
    Map<Integer, RigModel> synced,
    Map<Integer, RigModel> before,
    Map<Integer, RigModel> after) {
  /** The old rigs that it has made edits to, even if those cancel out. */
  List<Integer> touched() {
    return before.keySet().stream().filter(it -> !before.get(it).equals(after.get(it))).toList();
  }

  List<Integer> changed() {
    return touched().stream().filter(it -> !before.get(it).hasValuesOf(after.get(it))).toList();
  }

  IntendedChange changeOf(int serial, String list) {
    return new IntendedChange(
        before.get(serial).lists().get(list), after.get(serial).lists().get(list));
  }

  Set<String> changedCells(int serial) {
    Map<String, Value> old = before.get(serial).cells();
    Map<String, Value> mine = after.get(serial).cells();
    Set<String> places = new TreeSet<>(old.keySet());
    places.addAll(mine.keySet());
    places.removeIf(place -> Objects.equals(old.get(place), mine.get(place)));
    return places;
  }

  List<String> editedLists(int serial) {
    return before.get(serial).lists().keySet().stream()
        .filter(it -> !changeOf(serial, it).before().equals(changeOf(serial, it).after()))
        .toList();
  }

  /** The rigs that it adds a link to. */
  Set<Integer> linked() {
    return linksOnlyIn(after, before);
  }

  /** The rigs that it removes a link to. */
  Set<Integer> unlinked() {
    return linksOnlyIn(before, after);
  }

  /** Whether it may take back what an earlier commit wrote, or write to a node which that made. */
  boolean mayBuildOn(RigCommit earlier) {
    return earlier.number < number
        && touched().stream()
            .filter(earlier.touched()::contains)
            .anyMatch(serial -> mayBuildOn(earlier, serial));
  }

  private boolean mayBuildOn(RigCommit earlier, int serial) {
    return !Collections.disjoint(collectionsOf(serial), earlier.collectionsOf(serial))
        || !Collections.disjoint(changedCells(serial), earlier.changedCells(serial))
        || editedLists(serial).stream()
            .anyMatch(list -> undoes(changeOf(serial, list), earlier.changeOf(serial, list)));
  }

  private static boolean undoes(IntendedChange later, IntendedChange earlier) {
    return !Collections.disjoint(later.taken(), earlier.written())
        || !Collections.disjoint(later.written(), earlier.taken());
  }

  private List<String> collectionsOf(int serial) {
    return Stream.concat(changedCells(serial).stream(), editedLists(serial).stream())
        .map(place -> place.replaceAll("\\..*", ""))
        .filter(Rig.PERSISTENT_COLLECTIONS::contains)
        .toList();
  }

  private static Set<Integer> linksOnlyIn(
      Map<Integer, RigModel> these, Map<Integer, RigModel> those) {
    Set<Integer> targets = new TreeSet<>();
    these.forEach(
        (serial, rig) -> {
          List<Integer> links = new ArrayList<>(rig.links());
          if (those.containsKey(serial)) {
            those.get(serial).links().forEach(links::remove);
          }
          targets.addAll(links);
        });
    return targets;
  }
}
