package dev.holdfast.internal.client.workspace;

import dev.holdfast.internal.client.mapping.ClassMapping;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.session.Weights;
import dev.holdfast.store.Value;
import java.lang.ref.WeakReference;
import org.jspecify.annotations.Nullable;

/**
 * A field's value that the program can change unseen, such as an array, and what is stored for it.
 * Guarded by its workspace's lock.
 */
final class Watch {
  final long id;
  final ClassMapping type;
  final FieldMapping field;
  final boolean isCollection;
  final int weight;

  /** What the value was when it was last in step with the store; null if the field was absent. */
  @Nullable Value baseline;

  /** Whether its changes are rolled back, and only wait to be overwritten. */
  boolean undone;

  private @Nullable Object value;
  private @Nullable WeakReference<Object> weakValue;

  Watch(
      ObjectState state,
      FieldMapping field,
      Object value,
      @Nullable Value baseline,
      boolean isCollection) {
    this.id = state.id;
    this.type = state.mapping;
    this.field = field;
    this.value = value;
    this.baseline = baseline;
    this.isCollection = isCollection;
    this.weight = Weights.of(baseline);
  }

  /** Null if it was weakened, and the program has let go of it. */
  @Nullable Object value() {
    return weakValue == null ? value : weakValue.get();
  }

  void weaken() {
    if (weakValue == null) {
      weakValue = new WeakReference<>(value);
      value = null;
    }
  }

  /** Returns whether the value still exists. */
  boolean strengthen() {
    value = value();
    weakValue = null;
    return value != null;
  }
}
