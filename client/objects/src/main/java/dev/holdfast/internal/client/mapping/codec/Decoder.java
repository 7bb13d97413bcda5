package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.store.Value;
import org.jspecify.annotations.Nullable;

/** The calls that a codec makes to a workspace while it turns a stored value into a Java value. */
public interface Decoder {
  /** Returns the instance, maybe hollow. Throws {@code MappingException} if its type is wrong. */
  Object object(Value.Reference reference, Class<?> expected);

  /**
   * Must be called for every value that can change in place, at any depth, once it is complete.
   *
   * @param declared the declared type of the value's place
   * @return the object to put in that place, which may be a tracked collection around the value
   */
  default Object mutable(Object value, Class<?> declared) {
    return value;
  }

  /** Notes that a record's constructor kept a copy of a value passed to {@link #mutable}. */
  default void copied() {}

  /**
   * Notes that the values decoded until {@link #leave} are at this index.
   *
   * @param isFixed whether the index means the same after someone else has changed the field
   */
  default void enter(int index, boolean isFixed) {}

  /** Notes that the values until {@link #leave} are in this key or set element, or under it. */
  default void enter(Value key, boolean isUnderKey) {}

  default void leave() {}

  /** Notes the type arguments that are declared for an object that {@link #object} returned. */
  default void declare(Object object, TypeArguments arguments) {}

  /** The type arguments of the collection whose node is being decoded, or null if unknown. */
  default @Nullable TypeArguments typeArguments() {
    return null;
  }

  /**
   * Returns null unless a commit will keep what this version does not know in the value. Only then
   * may a fallback constant or an {@link UnknownElement} be loaded.
   */
  default @Nullable ValueOrigin origin() {
    return null;
  }
}
