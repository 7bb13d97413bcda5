package dev.holdfast.internal.client.mapping;

import dev.holdfast.internal.client.mapping.codec.ValueCodec;
import org.jspecify.annotations.Nullable;

/** The classes and codecs of one store. Its failures are MappingExceptions. Thread-safe. */
public interface Mapping {
  /** Returns a class's mapping. If it is not persistent or enhanced, the error shows the fix. */
  ClassMapping of(Class<?> type);

  /** Returns the class that a stored type name stands for, among the subtypes of another. */
  ClassMapping resolve(String storedType, Class<?> expected);

  /**
   * Returns a class's mapping if the class is persistent, concrete and without a known subclass, or
   * else null. A reference to such a class can become an instance before its record is fetched.
   * Fast.
   */
  @Nullable ClassMapping soleClass(Class<?> expected);

  /** Whether a record was loaded with stored components that its class lacks. */
  boolean hasUnknownComponents(Record value);

  /** Returns the codec for values outside any field, such as the value of a root. */
  ValueCodec codec(Class<?> declared);
}
