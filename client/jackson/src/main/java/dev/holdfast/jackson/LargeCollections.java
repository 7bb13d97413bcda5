package dev.holdfast.jackson;

import dev.holdfast.Holdfast;
import dev.holdfast.IndexedSet;
import dev.holdfast.PersistentList;
import dev.holdfast.PersistentMap;
import dev.holdfast.PersistentSet;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.runtime.StoredFields;
import java.io.IOException;
import java.lang.reflect.Field;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the persistent collections in an object's fields across an update. Jackson gives a {@code
 * Map} field a new {@code LinkedHashMap}, which would be stored inside its owner.
 */
final class LargeCollections {
  private final Enhanced owner;
  private final Map<Field, Object> before = new HashMap<>();

  LargeCollections(Enhanced owner) throws IOException {
    this.owner = owner;
    for (Class<?> type = owner.getClass(); type != null; type = type.getSuperclass()) {
      StoredFields stored = type.getAnnotation(StoredFields.class);
      if (stored == null) {
        continue;
      }
      List<String> names = List.of(stored.names());
      for (Field field : type.getDeclaredFields()) {
        Object value =
            names.contains(field.getName()) && field.trySetAccessible() ? read(field) : null;
        if (value instanceof PersistentMap
            || value instanceof PersistentList
            || value instanceof PersistentSet
            || value instanceof IndexedSet) {
          before.put(field, value);
        }
      }
    }
  }

  /** Puts each persistent collection back, with the content of the collection that replaced it. */
  @SuppressWarnings("unchecked") // both collections were in the same field
  void putBack() throws IOException {
    for (Map.Entry<Field, Object> each : before.entrySet()) {
      Object now = read(each.getKey());
      if (now == null || now instanceof Enhanced) {
        continue;
      }
      if (each.getValue() instanceof Map<?, ?> map && now instanceof Map<?, ?> entries) {
        map.clear();
        ((Map<Object, Object>) map).putAll(entries);
      } else if (each.getValue() instanceof Collection<?> all
          && now instanceof Collection<?> elements) {
        all.clear();
        ((Collection<Object>) all).addAll(elements);
      } else {
        continue;
      }
      try {
        each.getKey().set(Holdfast.fill(owner), each.getValue());
      } catch (IllegalAccessException e) {
        throw new IOException("cannot set " + each.getKey(), e);
      }
    }
  }

  private @Nullable Object read(Field field) throws IOException {
    try {
      return field.get(Holdfast.fill(owner));
    } catch (IllegalAccessException e) {
      throw new IOException("cannot read " + field, e);
    }
  }
}
