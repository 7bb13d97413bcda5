package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;

/** What a codec needs from a workspace to turn a Java value into a stored one. */
public interface Encoder {
  Value reference(Enhanced object);

  /**
   * Must be shown every value that can change in place, at any depth: an array, a mutable
   * collection, a converter's value.
   *
   * @return what to read in its place, which is the real collection if it is a tracked one
   */
  default Object mutable(Object value, PartCodec codec) {
    return TrackingProxy.untracked(value);
  }

  /** Called before an element is encoded. The result goes to {@code placed} afterwards. */
  default int mark() {
    return 0;
  }

  /** What was shown since the mark is at this index of a list, an array or a record. */
  default void placed(int mark, int index) {}

  /** What was shown since the mark is this key or element of a set, or the value under this key. */
  default void placed(int mark, Value key, boolean isUnderKey) {}
}
