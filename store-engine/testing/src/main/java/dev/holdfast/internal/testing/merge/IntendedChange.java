package dev.holdfast.internal.testing.merge;

import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What one commit did to a list, and what may come of it when others have changed the list too.
 *
 * <p>The change must reach the elements that it was made to. A merge sees only the values of the
 * other side's list, so it is excused where those hide what happened: if the other side's edits
 * cancel out or are no shortest edit script, it may follow any shortest script instead.
 */
public record IntendedChange(List<Element> before, List<Element> after) {
  /** Returns each list that is a right result of the merge; none if it must be a conflict. */
  public Set<List<Element>> outcomes(List<Element> theirs) {

    // An object is itself wherever it stands, so one side's move does not undo the other's removal.
    List<Element> mine = withoutObjects(after, theirs);
    Set<List<Element>> outcomes =
        new IntendedChange(before, mine).merge(withoutObjects(theirs, after));
    if (cancelsOut()) {
      // Such edits need not be stored. The result is then as if they had come first.
      outcomes.add(theirs);
    }
    return outcomes;
  }

  /** Returns one side's list without the old objects that the other side no longer has. */
  private List<Element> withoutObjects(List<Element> side, List<Element> other) {
    List<Value> removed = new ArrayList<>(Element.valuesOf(before));
    removed.removeIf(value -> !isObject(value) || Element.valuesOf(other).contains(value));
    return side.stream().filter(it -> !removed.contains(it.value())).toList();
  }

  private static boolean isObject(Value value) {
    return value instanceof Value.Reference;
  }

  private Set<List<Element>> merge(List<Element> theirs) {
    Reading truth = Reading.truth(before, theirs);
    Optional<List<Element>> meant = removeAndReplace(truth);
    Set<List<Element>> outcomes = new LinkedHashSet<>();
    meant.ifPresent(list -> outcomes.addAll(insert(truth, list)));
    // Of two objects that have changed places, either may be the one that moved.
    boolean visible = truth.isShortest() && before.stream().noneMatch(it -> isObject(it.value()));
    for (Reading guess : Reading.shortest(before, theirs)) {
      // An insertion merges although nobody can tell which of some equal elements the others added.
      removeAndReplace(guess)
          .filter(
              list ->
                  visible
                      ? guess.kept().equals(truth.kept())
                          && meant
                              .map(Element::valuesOf)
                              .equals(Optional.of(Element.valuesOf(list)))
                      : !removesWhatMayBeReplaced(guess))
          .ifPresent(list -> outcomes.addAll(insert(guess, list)));
    }
    return outcomes;
  }

  /** Returns whether a conflict with that list would be needless. */
  public boolean mustMerge(List<Element> theirs) {
    if (Element.valuesOf(before).equals(Element.valuesOf(theirs))) {
      return true;
    }
    Reading truth = Reading.truth(before, theirs);
    if (!truth.isShortest()) {
      return false;
    }
    if (truth.kept().size() == before.size() && after.containsAll(before)) {
      return true;
    }
    List<Element> all = Stream.of(before, after, theirs).flatMap(List::stream).distinct().toList();
    return Set.copyOf(Element.valuesOf(all)).size() == all.size()
        && IntStream.range(0, before.size())
            .allMatch(i -> truth.keeps(i) || after.contains(before.get(i)));
  }

  public boolean cancelsOut() {
    return Element.valuesOf(before).equals(Element.valuesOf(after));
  }

  /** The values that the commit took away, by removing or replacing them. */
  public List<Value> taken() {
    return Element.valuesOf(before.stream().filter(it -> !after.contains(it)).toList());
  }

  /** The values that the commit wrote, by inserting them or as replacements. */
  public List<Value> written() {
    return new IntendedChange(/* before= */ after, /* after= */ before).taken();
  }

  /** Returns the changes that a merge cannot tell from this one unless its steps were recorded. */
  public List<IntendedChange> lookalikes() {
    List<IntendedChange> changes = new ArrayList<>(List.of(this));
    if (before.size() != after.size()) {
      for (Reading reading : Reading.shortest(before, after)) {
        List<Element> alike = new ArrayList<>(Element.allOf(Element.valuesOf(after)));
        reading.kept().forEach(i -> alike.set(reading.places().get(i), before.get(i)));
        changes.add(new IntendedChange(before, alike));
      }
    }
    return changes;
  }

  /** Returns their list with this commit's removals and replacements, unless those conflict. */
  private Optional<List<Element>> removeAndReplace(Reading reading) {
    List<Element> merged = new ArrayList<>(reading.theirs());
    for (int i = 0; i < before.size(); i++) {
      Element old = before.get(i);
      if (after.contains(old)) {
        continue;
      }
      int mine = old.indexIn(after);
      int place = reading.places().get(i);
      if (reading.keeps(i)) {
        Element target = reading.theirs().get(place);
        if (mine < 0) {
          merged.remove(target);
        } else {
          merged.set(merged.indexOf(target), target.withValue(after.get(mine).value()));
        }
      } else if (mine < 0 ? place >= 0 : !isReplacedAlike(reading, i, after.get(mine).value())) {
        return Optional.empty();
      }
    }
    return Optional.of(merged);
  }

  /** A removal and an insertion in one place leave the same list as a replacement does. */
  private static boolean isReplacedAlike(Reading reading, int index, Value value) {
    int place = reading.places().get(index);
    return place >= 0
        ? reading.theirs().get(place).value().equals(value)
        : Element.valuesOf(reading.successorsOf(index)).contains(value);
  }

  /** An object cannot be an edit of another, so a reference is only ever removed. */
  private boolean removesWhatMayBeReplaced(Reading guess) {
    return IntStream.range(0, before.size())
        .filter(i -> before.get(i).indexIn(after) < 0 && !guess.keeps(i))
        .filter(i -> !isObject(before.get(i).value()))
        .anyMatch(i -> !guess.successorsOf(i).isEmpty());
  }

  /** A list in the making, and the last element of it that the next insertion must follow. */
  private record Draft(List<Element> list, int last) {}

  /** Puts the new elements everywhere that keeps their order among the elements both sides kept. */
  private List<List<Element>> insert(Reading reading, List<Element> merged) {
    List<Draft> drafts = List.of(new Draft(merged, -1));
    for (int i = 0; i < after.size(); i++) {
      List<Draft> next = new ArrayList<>();
      for (Draft draft : drafts) {
        if (after.get(i).indexIn(before) < 0) {
          next.addAll(insertions(reading, draft, i));
        } else {
          next.add(new Draft(draft.list(), Math.max(draft.last(), placeOf(reading, draft, i))));
        }
      }
      drafts = next;
    }
    return drafts.stream().map(Draft::list).toList();
  }

  private List<Draft> insertions(Reading reading, Draft draft, int index) {
    Element element = after.get(index);
    List<Draft> drafts = new ArrayList<>();
    Draft start = draft;
    int twin = Element.valuesOf(draft.list()).indexOf(element.value());
    if (twin >= 0 && isObject(element.value())) {
      // An object that both added is there once, in either's place.
      drafts.add(draft);
      List<Element> without = new ArrayList<>(draft.list());
      without.remove(twin);
      start = new Draft(without, twin <= draft.last() ? draft.last() - 1 : draft.last());
    }
    int end = start.list().size();
    for (int i = index + 1; i < after.size(); i++) {
      int place = placeOf(reading, start, i);
      end = place < 0 ? end : Math.min(end, place);
    }
    for (int place = start.last() + 1; place <= end; place++) {
      List<Element> list = new ArrayList<>(start.list());
      list.add(place, element);
      drafts.add(new Draft(Collections.unmodifiableList(list), place));
    }
    return drafts;
  }

  /** Returns where a draft has an element of mine that the others left alone, or -1. */
  private int placeOf(Reading reading, Draft draft, int index) {
    int old = after.get(index).indexIn(before);
    return old >= 0 && reading.keeps(old)
        ? reading.theirs().get(reading.places().get(old)).indexIn(draft.list())
        : -1;
  }
}
