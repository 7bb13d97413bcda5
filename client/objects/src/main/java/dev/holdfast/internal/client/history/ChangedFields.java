package dev.holdfast.internal.client.history;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.store.Value;
import java.util.Collections;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** Compares two versions of an object. The order of a map's entries counts, as it is stored. */
public final class ChangedFields {
  private ChangedFields() {}

  public static Set<String> between(Map<String, Value> before, Map<String, Value> after) {
    Set<String> names = new TreeSet<>(before.keySet());
    names.addAll(after.keySet());
    names.remove(History.ERASED);
    names.removeIf(name -> FieldDeltas.isSame(before.get(name), after.get(name)));
    return Collections.unmodifiableSet(names);
  }
}
