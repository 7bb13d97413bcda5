package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.store.object.StoredObject;
import org.jspecify.annotations.Nullable;

/** The objects in one state of a replica. */
@FunctionalInterface
public interface ObjectView {
  /** Returns null if the replica cannot get the object. */
  @Nullable StoredObject find(long id);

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
