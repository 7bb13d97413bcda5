package dev.holdfast.internal.simulator.offline;

import dev.holdfast.internal.testing.merge.Element;
import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Finds the hidden identities of the elements in a list that a store has shown. */
final class Identities {
  private final Map<List<Object>, List<Element>> lists = new HashMap<>();

  /** No two checks are ever equal, so their values lead to them. */
  private final Map<Value, Element> checks = new HashMap<>();

  /** Notes a state that a list has reached on the server or in a replica. */
  void note(String room, String field, List<Element> list) {
    lists.put(List.of(room, field, Element.valuesOf(list)), list);
    if (field.equals(RoomEdits.CHECKS)) {
      list.forEach(element -> checks.putIfAbsent(element.value(), element));
    }
  }

  /** Readings in a state that only a replica's merge has made get new identities. */
  List<Element> of(String room, String field, List<Value> values) {
    return field.equals(RoomEdits.CHECKS)
        ? values.stream().map(it -> checks.computeIfAbsent(it, Element::of)).toList()
        : lists.computeIfAbsent(List.of(room, field, values), key -> Element.allOf(values));
  }
}
