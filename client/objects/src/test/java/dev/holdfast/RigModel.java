package dev.holdfast;

import dev.holdfast.internal.testing.merge.Element;
import dev.holdfast.store.Value;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** What a {@link Rig} holds, with the identities of its lists' elements. It is mutable. */
record RigModel(Map<String, Value> cells, Map<String, List<Element>> lists) {
  /** The serial of the rig that is the root. */
  static final int PLANT = 1;

  static RigModel of(Rig rig) {
    Map<String, List<Element>> lists = new TreeMap<>();
    rig.lists().forEach((name, values) -> lists.put(name, Element.allOf(values)));
    return new RigModel(rig.cells(), lists).copy();
  }

  static Map<Integer, RigModel> copyOf(Map<Integer, RigModel> rigs) {
    Map<Integer, RigModel> copy = new TreeMap<>();
    rigs.forEach((serial, rig) -> copy.put(serial, rig.copy()));
    return copy;
  }

  /** Returns each rig that the root reaches, with one that links it. */
  static Map<Integer, Integer> reached(Map<Integer, RigModel> rigs) {
    return reached(rigs, PLANT);
  }

  static Map<Integer, Integer> reached(Map<Integer, RigModel> rigs, int start) {
    Map<Integer, Integer> owners = new LinkedHashMap<>(Map.of(start, start));
    Deque<Integer> open = new ArrayDeque<>(owners.keySet());
    while (!open.isEmpty()) {
      int owner = open.remove();
      for (int serial : rigs.get(owner).links()) {
        if (owners.putIfAbsent(serial, owner) == null) {
          open.add(serial);
        }
      }
    }
    return owners;
  }

  RigModel copy() {
    Map<String, List<Element>> copies = new TreeMap<>();
    lists.forEach((name, list) -> copies.put(name, new ArrayList<>(list)));
    return new RigModel(new TreeMap<>(cells), copies);
  }

  boolean hasValuesOf(RigModel other) {
    return cells.equals(other.cells) && listValues().equals(other.listValues());
  }

  List<Integer> links() {
    return Stream.concat(cells.values().stream(), Element.valuesOf(lists.get(Rig.PARTS)).stream())
        .filter(Value.Ref.class::isInstance)
        .map(link -> (int) ((Value.Ref) link).id())
        .toList();
  }

  Map<String, List<Value>> listValues() {
    Map<String, List<Value>> values = new TreeMap<>();
    lists.forEach((name, list) -> values.put(name, Element.valuesOf(list)));
    return values;
  }
}
