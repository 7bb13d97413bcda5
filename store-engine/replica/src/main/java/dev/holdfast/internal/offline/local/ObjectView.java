package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.store.object.StoredObject;
import org.jspecify.annotations.Nullable;

/** The objects in one state of a replica. */
@FunctionalInterface
public interface ObjectView {
  /** Null if it is not to be had. */
  @Nullable StoredObject find(long id);

  /** As {@link #find}, if that needs no server. */
  default @Nullable StoredObject peek(long id) {
    return find(id);
  }

  /** Empty if it is not to be had. */
  default String typeOf(long id) {
    StoredObject object = find(id);
    return object == null ? "" : object.type();
  }
}
