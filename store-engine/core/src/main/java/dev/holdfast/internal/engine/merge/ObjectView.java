package dev.holdfast.internal.engine.merge;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import org.jspecify.annotations.Nullable;

/** The objects in one state of a replica. */
@FunctionalInterface
public interface ObjectView {
  /** Returns null if the replica cannot get the object. */
  @Nullable StoredObject find(long id);

  /** Returns whether two objects have the same fields, in the same order. */
  static boolean areSame(StoredObject one, StoredObject other) {
    return FieldDeltas.isSame(new Value.Struct(one.fields()), new Value.Struct(other.fields()));
  }

  /** As {@link #find}, but never asks the server. */
  default @Nullable StoredObject peek(long id) {
    return find(id);
  }

  /** Returns the object's type, or an empty string if the replica cannot get the object. */
  default String typeOf(long id) {
    StoredObject object = find(id);
    return object == null ? "" : object.type();
  }
}
