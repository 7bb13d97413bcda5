package dev.holdfast.internal.client.mapping;

import dev.holdfast.internal.client.mapping.codec.ValueCodec;
import org.jspecify.annotations.Nullable;

/** The classes and codecs of one store. Its failures are MappingExceptions. Thread-safe. */
public interface Mapping {
  /** If the class is not persistent or not enhanced, the error shows the fix. */
  ClassMapping of(Class<?> type);

  /** The class that a stored type name stands for, where an instance of another is expected. */
  ClassMapping resolve(String storedType, Class<?> expected);

  /**
   * The class itself, if it is persistent and concrete and has no known subclass: then a reference
   * can become an instance before its record's type is known. Fast.
   */
  @Nullable ClassMapping soleClass(Class<?> expected);

  /** Whether a record was loaded with stored components that its class lacks. */
  boolean hasUnknownComponents(Record value);

  /** For values outside any field, such as a root's. */
  ValueCodec codec(Class<?> declared);
}
