package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.store.Value;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Keeps, for as long as a loaded record lives, what was stored in it that its class does not know,
 * so that this is written back with it. Records are told apart by identity. Thread-safe.
 */
public final class UnknownComponents {
  /**
   * @param components the stored components that the class lacks
   * @param withFallbacks the stored form of the components that have an unknown constant
   * @param typeName the stored type, if the record is only the fallback for it
   */
  record Kept(
      Map<String, Value> components, Map<String, Value> withFallbacks, @Nullable String typeName) {}

  private static final Kept NOTHING = new Kept(Map.of(), Map.of(), null);

  private final Map<Key, Kept> kept = new ConcurrentHashMap<>();
  private final ReferenceQueue<Object> collected = new ReferenceQueue<>();

  private volatile boolean hasMetAny;
  private volatile boolean hasMetConstant;
  private volatile boolean hasMetOtherForm;

  /** Whether the store has loaded any unknown component or constant. If not, none can be erased. */
  public boolean hasMetAny() {
    return hasMetAny;
  }

  public void noteAny() {
    hasMetAny = true;
  }

  /** Whether the store has loaded a record or constant that it would store in another form. */
  public boolean hasMetOtherForm() {
    return hasMetOtherForm;
  }

  void noteOtherForm() {
    if (!hasMetOtherForm) {
      hasMetOtherForm = true;
    }
  }

  boolean hasMetConstant() {
    return hasMetConstant;
  }

  void noteConstant() {
    hasMetAny = true;
    hasMetConstant = true;
  }

  void keep(Object record, Kept parts) {
    hasMetAny = true;
    for (Reference<?> gone = collected.poll(); gone != null; gone = collected.poll()) {
      kept.remove((Key) gone);
    }
    kept.put(new Key(record, collected), parts);
  }

  public Map<String, Value> of(Object record) {
    return keptFor(record).components();
  }

  Kept keptFor(Object record) {
    return kept.isEmpty() ? NOTHING : kept.getOrDefault(new Key(record, null), NOTHING);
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
