package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.store.Value;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * What a commit does to an object that exists.
 *
 * @param added the fields that it only added to
 */
public record ObjectEdit(
    long id, String type, Map<String, Value> before, Map<String, Value> after, Set<String> added) {
  static ObjectEdit readFrom(ByteSource in) {
    return new ObjectEdit(
        in.nextUnsigned(),
        in.nextText(),
        FieldDeltas.readFields(in),
        FieldDeltas.readFields(in),
        new TreeSet<>(StoredList.read(in, ByteSource::nextText)));
  }

  /** The fields that it gives another value. */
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

  /** Whether it only adds, and so needs no condition. */
  public boolean isBlind() {
    return !added.isEmpty() && added.containsAll(changed().keySet()) && removed().isEmpty();
  }

  void writeTo(ByteSink out) {
    FieldDeltas.writeFields(
        after, FieldDeltas.writeFields(before, out.putUnsigned(id).putText(type)));
    StoredList.write(added, (name, to) -> to.putText(name), out);
  }
}
