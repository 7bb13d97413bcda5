package dev.holdfast.internal.client.mapping;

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
  Object mutable(Object value);
}
