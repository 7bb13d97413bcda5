package dev.holdfast.internal.client.mapping;

import dev.holdfast.runtime.Enhanced;
import java.util.List;

/** One persistent class. Thread-safe. */
public interface ClassMapping {
  Class<?> type();

  /** The type of the records that it creates. */
  String typeName();

  /** Whether a record of this type is an instance of exactly this class. */
  boolean isStoredAs(String storedType);

  /** The inherited ones first. */
  List<FieldMapping> fields();

  /** Sets every stored field to null, zero or false. */
  void clear(Enhanced object);

  /** An instance whose constructor has not run. */
  Enhanced instantiate();
}
