package dev.holdfast.internal.offline.merge;

import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What one side did to a list, in terms of the base's positions. */
final class ListEdits {
  /** What became of each element of the base: itself, another one in its place, or null. */
  final @Nullable Value[] elements;

  /** By the position in the base that they stand before. */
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

  /** As many new elements as old ones are taken for changes in place. */
  private void noteHunk(int from, int to, List<Value> instead) {
    if (instead.size() == to - from) {
      for (int i = from; i < to; i++) {
        elements[i] = instead.get(i - from);
      }
    } else if (!instead.isEmpty()) {
      insertions.put(to, instead);
    }
  }

  /** How often it added each value that was not in that place before. */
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

  /** Whether an element of the base is no longer in its place. */
  boolean took(int index) {
    return !base.get(index).equals(elements[index]);
  }

  /** A plain value that was overwritten has nothing to do with an equal one elsewhere. */
  boolean mayHaveMoved(int index) {
    return elements[index] == null || base.get(index) instanceof Value.Reference;
  }
}
