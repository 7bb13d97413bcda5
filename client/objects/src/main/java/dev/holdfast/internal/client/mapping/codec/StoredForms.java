package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.store.Value;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;

/**
 * Leaves the unchanged parts of a changed value in the form in which another version has stored
 * them. In a new form they would look like other elements to a merge, which would then miss their
 * removal from a set, and the other version could not read them under a new name.
 */
public final class StoredForms {
  private StoredForms() {}

  /**
   * Returns {@code now} with the stored form of each part that {@code own} has too. The result is
   * wrong if loading has reordered a container, so the caller must check it.
   *
   * @param own the stored value as this version would encode it
   */
  public static Value keep(Value stored, Value own, Value now) {
    if (stored.equals(own)) {
      return now;
    }
    if (own.equals(now)) {
      return stored;
    }
    if (now instanceof Value.Tagged tagged) {
      Value storedContent = ValueShapes.under(tagged.tag(), stored);
      Value ownContent = ValueShapes.under(tagged.tag(), own);
      if (storedContent == null || ownContent == null) {
        return now;
      }
      return new Value.Tagged(
          tagged.tag(),
          tagged.tag().equals(ValueShapes.MAP)
              ? keepInPairs(storedContent, ownContent, tagged.value())
              : keep(storedContent, ownContent, tagged.value()));
    }
    if (stored instanceof Value.Struct before
        && own instanceof Value.Struct loaded
        && now instanceof Value.Struct after) {
      Map<String, Value> members = new LinkedHashMap<>(after.members());
      members.replaceAll(
          (name, member) -> {
            Value storedMember = before.members().get(name);
            Value ownMember = loaded.members().get(name);
            return storedMember == null || ownMember == null
                ? member
                : keep(storedMember, ownMember, member);
          });
      return new Value.Struct(members);
    }
    if (stored instanceof Value.Array before
        && own instanceof Value.Array loaded
        && now instanceof Value.Array after
        && before.elements().size() == loaded.elements().size()) {
      Map<Value, Queue<Value>> forms = new HashMap<>();
      for (int i = 0; i < before.elements().size(); i++) {
        forms
            .computeIfAbsent(loaded.elements().get(i), unused -> new ArrayDeque<>(1))
            .add(before.elements().get(i));
      }
      List<Value> elements = new ArrayList<>();
      for (Value element : after.elements()) {
        Queue<Value> left = forms.get(element);
        elements.add(left == null || left.isEmpty() ? element : left.remove());
      }
      return new Value.Array(elements);
    }
    return now;
  }

  private static Value keepInPairs(Value stored, Value own, Value now) {
    List<Value> before = elementsOf(stored);
    List<Value> loaded = elementsOf(own);
    if (before.size() != loaded.size()) {
      return now;
    }
    Map<Value, Integer> places = new HashMap<>();
    for (int i = 0; i < loaded.size(); i++) {
      places.put(elementsOf(loaded.get(i)).get(0), i);
    }
    List<Value> pairs = new ArrayList<>();
    for (Value pair : elementsOf(now)) {
      Integer place = places.get(elementsOf(pair).get(0));
      if (place == null) {
        pairs.add(pair);
      } else {
        List<Value> old = elementsOf(before.get(place));
        Value ownValue = elementsOf(loaded.get(place)).get(1);
        pairs.add(Value.array(old.get(0), keep(old.get(1), ownValue, elementsOf(pair).get(1))));
      }
    }
    return new Value.Array(pairs);
  }

  private static List<Value> elementsOf(Value array) {
    return ((Value.Array) array).elements();
  }
}
