package dev.holdfast.internal.engine.format;

import dev.holdfast.store.Value;
import java.util.AbstractMap;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The fields of a record, decoded when they are first used. So a record can pass from the storage
 * to the wire or a cache as the bytes that it is. Immutable.
 */
public final class PackedFields extends AbstractMap<String, Value> {
  private final ObjectRecord record;
  private final Names names;
  private volatile @Nullable Map<String, Value> decoded;

  PackedFields(ObjectRecord record, Names names) {
    this.record = record;
    this.names = names;
  }

  public ObjectRecord record() {
    return record;
  }

  public Names names() {
    return names;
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
      fields = record.fields(names);
      decoded = fields;
    }
    return fields;
  }
}
