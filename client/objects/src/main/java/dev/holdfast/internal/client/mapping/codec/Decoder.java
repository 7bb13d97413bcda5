package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.store.Value;
import org.jspecify.annotations.Nullable;

/** What a codec needs from a workspace to turn a stored value into a Java one. */
public interface Decoder {
  /** The workspace's instance, maybe hollow; a {@code MappingException} if it has another type. */
  Object object(Value.Reference reference, Class<?> expected);

  /**
   * Must be shown every value that can change in place, at any depth, once it is complete.
   *
   * @param declared the type of its place
   * @return what to put in that place, which may be a tracked collection around it
   */
  Object mutable(Object value, Class<?> declared);

  /** A record's constructor has kept a copy of something that {@link #mutable} was shown. */
  default void copied() {}

  /**
   * What follows until {@link #leave} is at this index.
   *
   * @param isFixed whether the index means the same after someone else has changed the field
   */
  default void enter(int index, boolean isFixed) {}

  /** What follows until {@link #leave} is as in {@link Encoder#placed(int, Value, boolean)}. */
  default void enter(Value key, boolean isUnderKey) {}

  default void leave() {}

  /** An object that {@link #object} gave is in a place with these type arguments. */
  default void declare(Object object, TypeArguments arguments) {}

  /** Those of the collection whose node is being decoded, if they are known. */
  default @Nullable TypeArguments typeArguments() {
    return null;
  }
}
