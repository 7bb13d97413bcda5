package dev.holdfast.internal.client.merging;

import dev.holdfast.MappingException;
import dev.holdfast.MergedWhole;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.internal.client.mapping.type.MemberName;
import dev.holdfast.internal.engine.merge.ValueShape;
import java.lang.reflect.Field;
import java.lang.reflect.RecordComponent;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The shape of the values of one declared type. {@code isMarked} says that their place is whole.
 */
record DeclaredShape(Mapping mapping, DeclaredType type, boolean isMarked) implements ValueShape {
  static DeclaredShape open(Mapping mapping) {
    return new DeclaredShape(mapping, DeclaredType.OBJECT, false);
  }

  static DeclaredShape of(Mapping mapping, FieldMapping field) {
    Field declaration = field.declaration();
    return new DeclaredShape(
        mapping,
        DeclaredType.ofField(declaration, field.owner().type()),
        declaration.isAnnotationPresent(MergedWhole.class));
  }

  @Override
  public Kind kind() {
    if (isMarked || isWhole(content().raw()) || isWhole(stored().raw())) {
      return Kind.WHOLE;
    }
    return stored().raw().isArray() ? Kind.ARRAY : Kind.OTHER;
  }

  @Override
  public DeclaredShape member(String name) {
    DeclaredType stored = stored();
    if (!stored.raw().isRecord()) {
      return element();
    }
    for (RecordComponent component : stored.raw().getRecordComponents()) {
      if (MemberName.of(component.getName(), component).all().contains(name)) {
        return new DeclaredShape(
            mapping,
            stored.member(component.getGenericType()),
            component.isAnnotationPresent(MergedWhole.class));
      }
    }
    return open(mapping);
  }

  @Override
  public DeclaredShape element() {
    DeclaredType stored = stored();
    if (stored.raw().isArray() || Iterable.class.isAssignableFrom(stored.raw())) {
      return new DeclaredShape(mapping, stored.argument(0), false);
    }
    return Map.class.isAssignableFrom(stored.raw())
        ? new DeclaredShape(mapping, stored.argument(1), false)
        : open(mapping);
  }

  @Override
  public DeclaredShape named(String typeName) {
    try {
      Class<?> named = mapping.types().valueClass(typeName, content().raw());
      return named == content().raw()
          ? this
          : new DeclaredShape(mapping, DeclaredType.of(named), false);
    } catch (MappingException aKindOfCollectionOrUnknown) {
      return this;
    }
  }

  private DeclaredType content() {
    return type.raw() == Optional.class ? type.argument(0) : type;
  }

  private DeclaredType stored() {
    return mapping.storedType(content());
  }

  private static boolean isWhole(Class<?> type) {
    return type.isAnnotationPresent(MergedWhole.class)
        || Stream.of(type.getInterfaces()).anyMatch(DeclaredShape::isWhole);
  }
}
