package dev.holdfast.internal.client.mapping;

import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.codec.Codecs;
import dev.holdfast.internal.client.mapping.codec.Deferring;
import dev.holdfast.internal.client.mapping.codec.FieldCodecs;
import dev.holdfast.internal.client.mapping.codec.PlacedCodec;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.internal.client.mapping.type.MemberName;
import dev.holdfast.internal.client.mapping.type.Reflection;
import dev.holdfast.internal.engine.format.FieldCursor;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A stored field, reached by reflection, which springs no trap. Thread-safe. */
final class PersistentField extends PlacedCodec implements FieldMapping {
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
  PersistentField(
      ClassMapping mapping, Field field, int index, int position, MemberName name, Codecs codecs) {
    super(
        mapping.type().getName() + "." + name.current(),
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

  @Override
  public ClassMapping owner() {
    return owner;
  }

  @Override
  public DirectField direct() {
    return direct;
  }

  @Override
  public boolean seekIn(FieldCursor fields) {
    boolean found = fields.seek(name.current(), index);
    for (int i = 0; !found && i < name.former().size(); i++) {
      found = fields.seek(name.former().get(i), index);
    }
    return found;
  }

  @Override
  public int index() {
    return index;
  }

  @Override
  public long bit() {
    return bit;
  }

  @Override
  public String name() {
    return name.current();
  }

  @Override
  public List<String> formerNames() {
    return name.former();
  }

  @Override
  public boolean isScalar() {
    return scalar;
  }

  @Override
  public boolean isDeferring() {
    return deferring;
  }

  @Override
  public boolean mayChangeInPlace() {
    return mayChangeInPlace;
  }

  @Override
  public @Nullable Value storedIn(Map<String, Value> fields) {
    return name.storedIn(fields);
  }

  @Override
  public @Nullable Object get(Enhanced object) {
    return Reflection.read(field, object);
  }

  @Override
  public void set(Enhanced object, @Nullable Object value) {
    try {
      field.set(object, value);
    } catch (IllegalAccessException | IllegalArgumentException e) {
      throw new MappingException("cannot set " + field + ": " + e.getMessage(), e);
    }
  }

  @Override
  public void clear(Enhanced object) {
    set(object, blank);
  }

  @Override
  public boolean isClear(Enhanced object) {
    return Objects.equals(blank, get(object));
  }
}
