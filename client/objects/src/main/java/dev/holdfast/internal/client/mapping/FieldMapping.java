package dev.holdfast.internal.client.mapping;

import dev.holdfast.MappingException;
import dev.holdfast.StoredName;
import dev.holdfast.internal.client.mapping.codec.Codecs;
import dev.holdfast.internal.client.mapping.codec.Deferring;
import dev.holdfast.internal.client.mapping.codec.FieldCodecs;
import dev.holdfast.internal.client.mapping.codec.RenamedValues;
import dev.holdfast.internal.client.mapping.codec.ValueCodec;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.internal.client.mapping.type.MemberName;
import dev.holdfast.internal.client.mapping.type.Reflection;
import dev.holdfast.internal.engine.format.FieldCursor;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One stored field of a class. It is read and set by reflection, which springs no trap. Failures
 * name the class and the field. Thread-safe.
 */
public final class FieldMapping extends ValueCodec {
  private final ClassMapping owner;
  private final Field field;
  private final DirectField direct;
  private final int index;
  private final long bit;
  private final MemberName name;
  private final @Nullable Object blank;
  private final boolean scalar;
  private final boolean deferring;
  private final boolean mayChangeInPlace;

  /** Maps a field, whose {@code position} is the argument of {@link Enhanced#bit}. */
  FieldMapping(
      ClassMapping mapping, Field field, int index, int position, MemberName name, Codecs codecs) {
    super(
        mapping.type().getName()
            + "."
            + (field.isAnnotationPresent(StoredName.class) ? field.getName() : name.current()),
        FieldCodecs.of(field, mapping.type(), codecs));
    this.owner = mapping;
    this.field = Reflection.open(field, field.getDeclaringClass());
    this.index = index;
    this.bit = Enhanced.bit(position);
    this.name = name;
    this.blank = Array.get(Array.newInstance(field.getType(), 1), 0);
    DeclaredType type = DeclaredType.ofField(field, mapping.type());
    this.direct = new DirectField(field, type, codecs);
    this.scalar = codecs.isScalar(type.raw());
    this.deferring = field.isAnnotationPresent(Deferring.class);
    this.mayChangeInPlace = codecs.mayChangeInPlace(type);
  }

  /** The mapped class, which may have inherited the field. */
  public ClassMapping owner() {
    return owner;
  }

  public DirectField direct() {
    return direct;
  }

  public Field declaration() {
    return field;
  }

  /** Like {@link #storedIn}, but moves a cursor to the value. Returns false if it is absent. */
  public boolean seekIn(FieldCursor fields) {
    if (name.former().isEmpty()) {
      return fields.seek(name.current(), index);
    }
    Map<String, Value> rivals = rivalsIn(fields);
    if (!rivals.isEmpty()) {
      return fields.seek(RenamedValues.chosen(name, rivals), index);
    }
    boolean found = fields.seek(name.current(), index);
    for (int i = 0; !found && i < name.former().size(); i++) {
      found = fields.seek(name.former().get(i), index);
    }
    return found;
  }

  /** Returns the values under the field's names if a record has several, and otherwise none. */
  public Map<String, Value> rivalsIn(FieldCursor fields) {
    int count = fields.seek(name.current(), index) ? 1 : 0;
    for (int i = 0; i < name.former().size(); i++) {
      count += fields.seek(name.former().get(i), index) ? 1 : 0;
    }
    if (count < 2) {
      return Map.of();
    }
    Map<String, Value> values = new HashMap<>();
    for (String each : name.all()) {
      if (fields.seek(each, index)) {
        values.put(each, fields.value());
      }
    }
    return values;
  }

  /** See {@link RenamedValues#clash}. */
  public @Nullable String clashIn(Map<String, Value> fields) {
    return RenamedValues.clash(name, fields);
  }

  /** The field's index in {@link ClassMapping#fields}. */
  public int index() {
    return index;
  }

  /** The field's trap bit. */
  public long bit() {
    return bit;
  }

  /** The name that the field is stored under. */
  public String name() {
    return name.current();
  }

  public List<String> formerNames() {
    return name.former();
  }

  /** Whether the field is a primitive, a box or a string: cheap to decode, with no references. */
  public boolean isScalar() {
    return scalar;
  }

  /** Whether the field is annotated {@link Deferring}. */
  public boolean isDeferring() {
    return deferring;
  }

  /** Whether the field's type can hold a value that must be passed to {@link Encoder#mutable}. */
  public boolean mayChangeInPlace() {
    return mayChangeInPlace;
  }

  /** Returns the field's value under its current name or else a former one, or null if absent. */
  public @Nullable Value storedIn(Map<String, Value> fields) {
    return RenamedValues.storedIn(name, fields);
  }

  public @Nullable Object get(Enhanced object) {
    return Reflection.read(field, object);
  }

  public void set(Enhanced object, @Nullable Object value) {
    try {
      field.set(object, value);
    } catch (IllegalAccessException | IllegalArgumentException e) {
      throw new MappingException("cannot set " + field + ": " + e.getMessage(), e);
    }
  }

  /** Sets the field to null, zero or false. */
  public void clear(Enhanced object) {
    set(object, blank);
  }

  public boolean isClear(Enhanced object) {
    return Objects.equals(blank, get(object));
  }
}
