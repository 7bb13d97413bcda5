package dev.holdfast.internal.simulator.offline;

import dev.holdfast.internal.testing.merge.Element;
import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Finds the hidden identities of the elements in a list that a store has shown. */
final class Identities {
  private final Map<List<Object>, List<Element>> onServer = new HashMap<>();
  private final Map<List<Object>, List<Element>> anywhere = new HashMap<>();

  /** No two checks are ever equal, so their values lead to them. */
  private final Map<Value, Element> checks = new HashMap<>();

  /** Notes a state that an author has given a list. */
  void noteEdited(String room, String field, List<Element> list) {
    anywhere.put(List.of(room, field, Element.valuesOf(list)), list);
    if (field.equals(RoomEdits.CHECKS)) {
      list.forEach(element -> checks.putIfAbsent(element.value(), element));
    }
  }

  /** Notes a state that a list has reached on the server. */
  void noteApplied(String room, String field, List<Element> list) {
    onServer.put(List.of(room, field, Element.valuesOf(list)), list);
    noteEdited(room, field, list);
  }

  /** Readings in a state that only a replica's merge has made get new identities. */
  List<Element> seenByAuthor(String room, String field, List<Value> values) {
    List<Element> known = anywhere.get(List.of(room, field, values));
    return known != null ? known : onServer(room, field, values);
  }

  List<Element> onServer(String room, String field, List<Value> values) {
    return field.equals(RoomEdits.CHECKS)
        ? values.stream().map(it -> checks.computeIfAbsent(it, Element::of)).toList()
        : onServer.computeIfAbsent(List.of(room, field, values), key -> Element.allOf(values));
  }
}
