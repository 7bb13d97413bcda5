package dev.holdfast.internal.engine.format;

import dev.holdfast.store.Value;
import java.util.AbstractMap;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The fields of a {@link PackedObject}, decoded when they are first used. Immutable. */
final class PackedFields extends AbstractMap<String, Value> {
  private final PackedObject object;
  private volatile @Nullable Map<String, Value> decoded;

  PackedFields(PackedObject object) {
    this.object = object;
  }

  PackedObject object() {
    return object;
  }

  @Override
  public @Nullable Value get(@Nullable Object key) {
    return decoded().get(key);
  }

  @Override
  public void forEach(BiConsumer<? super String, ? super Value> visitor) {
    decoded().forEach(visitor);
  }

  @Override
  public Set<Entry<String, Value>> entrySet() {
    return decoded().entrySet();
  }

  private Map<String, Value> decoded() {
    Map<String, Value> fields = decoded;
    if (fields == null) {
      fields = object.fields();
      decoded = fields;
    }
    return fields;
  }
}
