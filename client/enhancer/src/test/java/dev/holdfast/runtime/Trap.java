package dev.holdfast.runtime;

/** Stands in for the client's. */
public interface Trap {
  void spring(Enhanced object, long mask);

  default void springForElements(Enhanced object, long mask) {
    spring(object, mask);
  }
}
