package dev.holdfast.internal.client.mapping;

import dev.holdfast.internal.client.mapping.codec.Deferring;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.mapping.codec.ValueCodec;
import dev.holdfast.internal.engine.format.FieldCursor;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One stored field of a class. Its failures name class and field. Thread-safe. */
public interface FieldMapping extends ValueCodec {
  /** The class whose instances it is mapped for. */
  ClassMapping owner();

  /** Its place in {@link ClassMapping#fields}. */
  int index();

  /** Its trap. */
  long bit();

  /** The name that it is stored under. */
  String name();

  /** The names that it was stored under before. */
  List<String> formerNames();

  /** Whether it is a primitive, a box or a string: cheap to decode, and referring to nothing. */
  boolean isScalar();

  /** Whether its type allows for anything that {@link Encoder#mutable} must be shown. */
  boolean mayChangeInPlace();

  /** Its value among a record's fields, under its name or else a former one; null if absent. */
  @Nullable Value storedIn(Map<String, Value> fields);

  /** As {@link #storedIn}, by moving a cursor to the value. Returns false if it is absent. */
  boolean seekIn(FieldCursor fields);

  DirectField direct();

  /** Whether it is {@link Deferring}. */
  boolean isDeferring();

  /** Reads it without springing a trap. */
  @Nullable Object get(Enhanced object);

  /** Writes it without springing a trap. */
  void set(Enhanced object, @Nullable Object value);

  /** Sets it to null, zero or false. */
  void clear(Enhanced object);

  boolean isClear(Enhanced object);
}
