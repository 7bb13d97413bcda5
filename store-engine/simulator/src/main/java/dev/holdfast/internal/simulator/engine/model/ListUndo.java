package dev.holdfast.internal.simulator.engine.model;

import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** What it means to take back an edit of a list, from {@code before} to {@code after}. */
record ListUndo(List<Value> before, List<Value> after, List<Value> now) {
  private static final Value FRONT = Value.of("front");
  private static final Value BACK = Value.of("back");

  /** Drops what the edit added, and puts what it took behind the element that it had followed. */
  List<Value> meant() {
    List<Value> meant = new ArrayList<>(now);
    meant.removeAll(without(after, before));
    int place = 0;
    for (Value element : before) {
      if (meant.contains(element)) {
        place = meant.indexOf(element) + 1;
      } else if (!after.contains(element)) {
        meant.add(place++, element);
      }
    }
    return meant;
  }

  /** Whether only one result is right, since later edits have kept clear of this one. */
  boolean isClear() {
    return hasIdentities() && Collections.disjoint(touched(before, after), touched(after, now));
  }

  /** Whether an element that the edit added has gone, or one that it took is there again. */
  boolean isPartlyBack() {
    return !now.containsAll(without(after, before))
        || (hasIdentities() && !Collections.disjoint(now, without(before, after)));
  }

  /** Whether a result has the right elements, with those that stayed in their order. */
  boolean allows(List<Value> result) {
    if (!hasIdentities()) {
      return result.containsAll(without(now, after))
          && result.containsAll(without(before, after))
          && without(without(result, now), before).isEmpty();
    }
    List<Value> meant = meant();
    return result.size() == meant.size()
        && result.containsAll(meant)
        && among(result, now).equals(among(now, result));
  }

  /** An element that is there twice, or has moved, cannot be told by its value. */
  private boolean hasIdentities() {
    return Stream.of(before, after, now).allMatch(list -> Set.copyOf(list).size() == list.size())
        && among(before, after).equals(among(after, before))
        && among(now, after).equals(among(after, now));
  }

  /** Returns the elements that came or went, and their neighbours. */
  private static Set<Value> touched(List<Value> one, List<Value> other) {
    Set<Value> touched = new HashSet<>();
    for (List<Value> list : List.of(one, other)) {
      for (int i = 0; i < list.size(); i++) {
        if (!one.contains(list.get(i)) || !other.contains(list.get(i))) {
          touched.addAll(
              List.of(
                  i == 0 ? FRONT : list.get(i - 1),
                  list.get(i),
                  i + 1 == list.size() ? BACK : list.get(i + 1)));
        }
      }
    }
    return touched;
  }

  private static List<Value> among(List<Value> list, List<Value> others) {
    return list.stream().filter(others::contains).toList();
  }

  private static List<Value> without(List<Value> list, List<Value> others) {
    return list.stream().filter(element -> !others.contains(element)).toList();
  }
}
