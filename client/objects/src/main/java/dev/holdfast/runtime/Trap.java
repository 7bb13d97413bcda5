package dev.holdfast.runtime;

/** Makes a stored object ready for an access to its fields. */
public interface Trap {
  /**
   * @param mask the bits of the fields about to be used, with {@link Enhanced#WRITE} for a write
   */
  void spring(Enhanced object, long mask);

  /** As {@link #spring}, where only the length or an element of the field's array is used. */
  default void springForElements(Enhanced object, long mask) {
    spring(object, mask);
  }
}
