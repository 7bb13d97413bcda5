package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.store.Value;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Keeps, for as long as a loaded record lives, the stored components that its class lacks, so that
 * they are written back with it. Records are told apart by identity. Thread-safe.
 */
public final class UnknownComponents {
  private final Map<Key, Map<String, Value>> kept = new ConcurrentHashMap<>();
  private final ReferenceQueue<Object> collected = new ReferenceQueue<>();

  void keep(Object record, Map<String, Value> components) {
    for (Reference<?> gone = collected.poll(); gone != null; gone = collected.poll()) {
      kept.remove((Key) gone);
    }
    kept.put(new Key(record, collected), components);
  }

  public Map<String, Value> of(Object record) {
    return kept.isEmpty() ? Map.of() : kept.getOrDefault(new Key(record, null), Map.of());
  }

  private static final class Key extends WeakReference<Object> {
    private final int hash;

    Key(Object record, @Nullable ReferenceQueue<Object> queue) {
      super(record, queue);
      this.hash = System.identityHashCode(record);
    }

    @Override
    public boolean equals(@Nullable Object other) {
      Object record = get();
      return this == other || (record != null && other instanceof Key key && key.refersTo(record));
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }
}
