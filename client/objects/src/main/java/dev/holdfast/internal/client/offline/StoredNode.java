package dev.holdfast.internal.client.offline;

import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A node of a persistent collection, as it is stored. */
record StoredNode(StoredObject object) {
  static final String TYPE = "holdfast.Node";

  /** The id of its collection, or -1. */
  static long ownerIn(Map<String, Value> fields) {
    return Values.referencedIds(fields.getOrDefault("owner", Value.NULL)).stream()
        .findFirst()
        .orElse(-1L);
  }

  long height() {
    return number(object.fields().get("height"));
  }

  long size() {
    return number(object.fields().get("size"));
  }

  List<Value> keys() {
    return list("keys");
  }

  List<Value> values() {
    return list("values");
  }

  List<Long> children() {
    return list("children").stream()
        .map(child -> child instanceof Value.Ref ref ? ref.id() : -1L)
        .toList();
  }

  long sizeOfChild(int slot) {
    return slot < list("sizes").size() ? number(list("sizes").get(slot)) : -1;
  }

  /** Of a leaf: a set's keys, a list's values, or a map's pairs. */
  List<Value> entries() {
    if (keys().isEmpty() || values().isEmpty()) {
      return keys().isEmpty() ? values() : keys();
    }
    return IntStream.range(0, Math.min(keys().size(), values().size()))
        .mapToObj(i -> Value.array(keys().get(i), values().get(i)))
        .toList();
  }

  private List<Value> list(String field) {
    return object.fields().get(field) instanceof Value.Array array ? array.elements() : List.of();
  }

  private static long number(@Nullable Value value) {
    return value instanceof Value.Int whole ? whole.value() : 0;
  }
}
