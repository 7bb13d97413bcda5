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
  /** The mapped class, which may have inherited the field. */
  ClassMapping owner();

  /** The field's index in {@link ClassMapping#fields}. */
  int index();

  /** The field's trap bit. */
  long bit();

  /** The name that the field is stored under. */
  String name();

  List<String> formerNames();

  /** Whether the field is a primitive, a box or a string: cheap to decode, with no references. */
  boolean isScalar();

  /** Whether the field's type can hold a value that must be passed to {@link Encoder#mutable}. */
  boolean mayChangeInPlace();

  /** Returns the field's value under its current name or else a former one, or null if absent. */
  @Nullable Value storedIn(Map<String, Value> fields);

  /** Like {@link #storedIn}, but moves a cursor to the value. Returns false if it is absent. */
  boolean seekIn(FieldCursor fields);

  DirectField direct();

  /** Whether the field is annotated {@link Deferring}. */
  boolean isDeferring();

  @Nullable Object get(Enhanced object);

  void set(Enhanced object, @Nullable Object value);

  /** Sets the field to null, zero or false. */
  void clear(Enhanced object);

  boolean isClear(Enhanced object);
}
