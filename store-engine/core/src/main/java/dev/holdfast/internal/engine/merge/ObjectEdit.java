package dev.holdfast.internal.engine.merge;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** A commit's change to an existing object. {@code added} names the fields only incremented. */
public record ObjectEdit(
    long id, String type, Map<String, Value> before, Map<String, Value> after, Set<String> added) {

  /** Returns the fields that get a new value. */
  public Map<String, Value> changed() {
    Map<String, Value> changed = new LinkedHashMap<>(after);
    changed
        .entrySet()
        .removeIf(field -> FieldDeltas.isSame(field.getValue(), before.get(field.getKey())));
    return changed;
  }

  public List<String> removed() {
    return before.keySet().stream().filter(name -> !after.containsKey(name)).toList();
  }

  public boolean isEmpty() {
    return changed().isEmpty() && removed().isEmpty();
  }

  /** The object as this edit leaves it, without a version. */
  public StoredObject result() {
    return new StoredObject(id, type, 0, after);
  }

  /** Returns whether the edit only increments fields, and so needs no condition. */
  public boolean isBlind() {
    return !added.isEmpty() && added.containsAll(changed().keySet()) && removed().isEmpty();
  }
}
