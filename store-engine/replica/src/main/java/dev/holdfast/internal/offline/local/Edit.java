package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Deltas;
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
public record Edit(
    long id, String type, Map<String, Value> before, Map<String, Value> after, Set<String> added) {
  static Edit readFrom(ByteSource in) {
    return new Edit(
        in.nextUnsigned(),
        in.nextText(),
        Deltas.readFields(in),
        Deltas.readFields(in),
        new TreeSet<>(Lists.read(in, ByteSource::nextText)));
  }

  /** The fields that it gives another value. */
  public Map<String, Value> changed() {
    Map<String, Value> changed = new LinkedHashMap<>(after);
    changed
        .entrySet()
        .removeIf(field -> Deltas.isSame(field.getValue(), before.get(field.getKey())));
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
    Deltas.writeFields(after, Deltas.writeFields(before, out.putUnsigned(id).putText(type)));
    Lists.write(added, (name, to) -> to.putText(name), out);
  }
}
