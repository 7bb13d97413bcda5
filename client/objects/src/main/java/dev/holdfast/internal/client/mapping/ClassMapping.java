package dev.holdfast.internal.client.mapping;

import dev.holdfast.runtime.Enhanced;
import java.util.List;

/** One persistent class. Thread-safe. */
public interface ClassMapping {
  Class<?> type();

  /** The type name that new records of this class get. */
  String typeName();

  /** Whether a record of this type is an instance of exactly this class. */
  boolean isStoredAs(String storedType);

  /** The stored fields, the inherited ones first. */
  List<FieldMapping> fields();

  /** Sets every stored field to null, zero or false. */
  void clear(Enhanced object);

  /** Creates an instance without running a constructor. */
  Enhanced instantiate();
}
