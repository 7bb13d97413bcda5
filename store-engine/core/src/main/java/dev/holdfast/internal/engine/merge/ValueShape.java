package dev.holdfast.internal.engine.merge;

import java.util.List;

/** What the program's classes tell about a stored value and its parts. Thread-safe. */
public interface ValueShape {
  /** The shape of data that no class describes. */
  ValueShape UNKNOWN = new ValueShape() {};

  /** How a value merges. */
  enum Kind {
    UNKNOWN,
    /** The value is never merged part by part. */
    WHOLE,
    /** A Java array, whose elements are its positions as long as its length stays. */
    ARRAY,
    OTHER
  }

  default Kind kind() {
    return Kind.UNKNOWN;
  }

  /** Returns the shape of an object's field, a record's component, or a map's value. */
  default ValueShape member(String name) {
    return UNKNOWN;
  }

  /** Returns the names that a field was stored under before it got this one. */
  default List<String> formerNamesOf(String name) {
    return List.of();
  }

  /** The shape of the elements of a list or an array, or of the values of a map. */
  default ValueShape element() {
    return UNKNOWN;
  }

  /** Returns the shape of a value in this place that is stored with the name of its type. */
  default ValueShape named(String typeName) {
    return UNKNOWN;
  }
}
