package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.Converter;
import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.type.PersistentTypes;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The program's converters. If two have the same type, the later one counts. Immutable. */
public final class Converters {
  private final Map<Class<?>, Converter<?, ?>> byType = new LinkedHashMap<>();

  public Converters(List<Converter<?, ?>> converters) {
    converters.forEach(converter -> byType.put(converter.type(), converter));
    byType.values().forEach(this::check);
  }

  public Set<Class<?>> types() {
    return byType.keySet();
  }

  @Nullable Converter<?, ?> exactly(Class<?> type) {
    return byType.get(type);
  }

  /** Returns the converter of the nearest supertype; among unrelated supertypes, the first. */
  @Nullable Converter<?, ?> above(Class<?> type) {
    Converter<?, ?> nearest = null;
    for (Converter<?, ?> converter : byType.values()) {
      if (converter.type().isAssignableFrom(type)
          && (nearest == null || nearest.type().isAssignableFrom(converter.type()))) {
        nearest = converter;
      }
    }
    return nearest;
  }

  private void check(Converter<?, ?> converter) {
    Class<?> type = converter.type();
    if (PersistentTypes.isPersistent(type)
        || type.isPrimitive()
        || type == Object.class
        || ContainerKind.isDeclarable(type)) {
      throw new MappingException(
          "there can be no Converter for %s: not for Object, a primitive, a persistent class or a collection that Holdfast stores itself"
              .formatted(type.getName()),
          null);
    }
    if (OptionalCodec.handles(converter.storedType())) {
      throw new MappingException(
          "the Converter for %s gives an Optional, which could not be told from null; wrap it in a record"
              .formatted(type.getName()),
          null);
    }
    Set<Class<?>> chain = new HashSet<>();
    for (Converter<?, ?> next = converter; next != null; next = byType.get(next.storedType())) {
      if (!chain.add(next.type())) {
        throw new MappingException(
            "the Converter for %s leads back to %s; convert to a type that Holdfast stores itself"
                .formatted(type.getName(), next.type().getName()),
            null);
      }
    }
  }
}
