package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import org.jspecify.annotations.Nullable;

/** The calls that a codec makes to a workspace while it turns a Java value into a stored value. */
public interface Encoder {
  Value reference(Enhanced object);

  /** Notes the type arguments that are declared for an object that {@link #reference} has got. */
  default void declare(Enhanced object, TypeArguments arguments) {}

  /** Returns null unless the value is encoded in order to be committed. */
  default @Nullable CarryContext carrying() {
    return null;
  }

  /** Notes the stored form that a tracked collection has got. */
  default void encoded(Object tracked, Value stored) {}

  /**
   * Must be called for every value that can change in place, at any depth: an array, a mutable
   * collection or a value that has a converter.
   *
   * @return the object to encode, which for a tracked collection is the real collection
   */
  default Object mutable(Object value, PartCodec codec) {
    return TrackingProxy.untracked(value);
  }

  /** Called before an element is encoded. The result is passed to {@code placed} afterwards. */
  default int mark() {
    return 0;
  }

  /** Notes that the mutable values since the mark are at this index of a list, array or record. */
  default void placed(int mark, int index) {}

  /** Notes that the mutable values since the mark are in this key or set element, or under it. */
  default void placed(int mark, Value key, boolean isUnderKey) {}
}
