package dev.holdfast.internal.offline.merge;

import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The changes that one side made to a list, in terms of the base's positions. */
final class ListEdits {
  /** For each element of the base: that element, its replacement, or null if it was removed. */
  final @Nullable Value[] elements;

  /** The inserted values, by the position in the base that they precede. */
  final Map<Integer, List<Value>> insertions = new HashMap<>();

  private final List<Value> base;

  ListEdits(List<Value> base, List<Value> side) {
    this.base = base;
    elements = new Value[base.size()];
    int[] matches = Alignment.of(base, side);
    int baseStart = 0;
    int sideStart = 0;
    for (int i = 0; i <= base.size(); i++) {
      int match = i == base.size() ? side.size() : matches[i];
      if (match >= 0) {
        noteHunk(baseStart, i, side.subList(sideStart, match));
        if (i < base.size()) {
          elements[i] = side.get(match);
        }
        baseStart = i + 1;
        sideStart = match + 1;
      }
    }
  }

  /** Treats a run that is replaced by equally many elements as changes in place. */
  private void noteHunk(int from, int to, List<Value> instead) {
    if (instead.size() == to - from) {
      for (int i = from; i < to; i++) {
        elements[i] = instead.get(i - from);
      }
    } else if (!instead.isEmpty()) {
      insertions.put(to, instead);
    }
  }

  /** Counts how often this side put each value in a new place. */
  Map<Value, Integer> additions() {
    Map<Value, Integer> counts = new HashMap<>();
    insertions
        .values()
        .forEach(values -> values.forEach(value -> counts.merge(value, 1, Integer::sum)));
    for (int i = 0; i < elements.length; i++) {
      Value element = elements[i];
      if (element != null && !element.equals(base.get(i))) {
        counts.merge(element, 1, Integer::sum);
      }
    }
    return counts;
  }

  List<Value> insertedBefore(int index) {
    return insertions.getOrDefault(index, List.of());
  }

  Map<Value, Integer> addedObjects() {
    Map<Value, Integer> counts = additions();
    counts.keySet().removeIf(value -> !(value instanceof Value.Reference));
    return counts;
  }

  /** Returns whether an element of the base is no longer in its place. */
  boolean took(int index) {
    return !base.get(index).equals(elements[index]);
  }

  /** An overwritten plain value has not moved: an equal value elsewhere is unrelated. */
  boolean mayHaveMoved(int index) {
    return elements[index] == null || base.get(index) instanceof Value.Reference;
  }
}
