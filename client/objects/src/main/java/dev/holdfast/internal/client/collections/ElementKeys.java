package dev.holdfast.internal.client.collections;

import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.runtime.Enhanced;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Makes keys that tell a set's elements apart as the store does: an object counts by its id. */
final class ElementKeys {
  private record RecordKey(Class<?> type, List<?> components) {}

  private ElementKeys() {}

  /** Returns an element's key. The element needs an {@link ElementPosition}, to bound its depth. */
  static @Nullable Object of(@Nullable Object element) {
    if (element instanceof Enhanced) {
      return ObjectState.identity(element);
    } else if (element instanceof List<?> list) {
      return ofEach(list);
    } else if (element instanceof Set<?> set) {
      return new HashSet<>(ofEach(set));
    } else if (element instanceof Map<?, ?> map) {
      Map<@Nullable Object, @Nullable Object> keys = new HashMap<>();
      map.forEach((key, value) -> keys.put(of(key), of(value)));
      return keys;
    } else if (element instanceof Optional<?> optional) {
      return optional.map(ElementKeys::of);
    } else if (element instanceof Record record) {
      return new RecordKey(record.getClass(), ofEach(ElementClasses.components(record)));
    }
    return element;
  }

  private static List<?> ofEach(Collection<?> elements) {
    return elements.stream().map(ElementKeys::of).toList();
  }
}
