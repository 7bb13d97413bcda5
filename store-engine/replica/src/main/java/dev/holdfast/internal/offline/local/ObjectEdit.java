package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** A commit's change to an existing object. {@code added} names the fields only incremented. */
public record ObjectEdit(
    long id, String type, Map<String, Value> before, Map<String, Value> after, Set<String> added) {
  static ObjectEdit readFrom(ByteSource in) {
    return new ObjectEdit(
        in.nextUnsigned(),
        in.nextText(),
        FieldDeltas.readFields(in),
        FieldDeltas.readFields(in),
        new TreeSet<>(in.nextTexts()));
  }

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

  /** The object as this edit leaves it, without a version. */
  public StoredObject result() {
    return new StoredObject(id, type, 0, after);
  }

  /** Returns whether the edit only increments fields, and so needs no condition. */
  public boolean isBlind() {
    return !added.isEmpty() && added.containsAll(changed().keySet()) && removed().isEmpty();
  }

  void writeTo(ByteSink out) {
    FieldDeltas.writeFields(
        after, FieldDeltas.writeFields(before, out.putUnsigned(id).putText(type)));
    out.putTexts(added);
  }
}
