package dev.holdfast.runtime;

/** Makes a stored object ready for an access to its fields. */
public interface Trap {
  /** {@code mask} has the bits of the fields to be used, and {@link Enhanced#WRITE} for a write. */
  void spring(Enhanced object, long mask);

  /** Like {@link #spring}, when only the length or one element of the field's array is used. */
  default void springForElements(Enhanced object, long mask) {
    spring(object, mask);
  }
}
