package dev.holdfast.internal.client.query;

import dev.holdfast.Counter;
import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.internal.client.mapping.type.MemberName;
import dev.holdfast.internal.client.mapping.type.Reflection;
import dev.holdfast.internal.engine.query.Expression;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Gives a query's parameters the form in which fields of their classes are stored. */
record ParameterValues(Mapping mapping, Encoder references) {
  /** Returns the present and former stored names of a constant. */
  static List<String> namesOf(Enum<?> constant) {
    return MemberName.of(
            constant.name(), Reflection.field(constant.getDeclaringClass(), constant.name()))
        .all();
  }

  /** {@code spelling} chooses among the names of an enum constant. */
  Value encode(String name, @Nullable Object value, int spelling) {
    try {
      return encode(value, spelling, 0);
    } catch (MappingException e) {
      throw new MappingException(
          "the parameter " + new Expression.Parameter(name) + ": " + e.getMessage(), e);
    }
  }

  private Value encode(@Nullable Object value, int spelling, int depth) {
    if (value == null) {
      return Value.NULL;
    } else if (depth == Limits.NESTING) {
      throw new MappingException("it contains itself, or nests too deep", null);
    } else if (value instanceof Counter counter) {
      return Value.of(counter.get());
    } else if (value instanceof Optional<?> optional) {
      return encode(optional.orElse(null), spelling, depth + 1);
    }
    Collection<?> elements = elementsOf(value);
    if (elements != null) {
      List<Value> encoded = new ArrayList<>();
      elements.forEach(element -> encoded.add(encode(element, spelling, depth + 1)));
      return new Value.Array(encoded);
    } else if (value instanceof Enhanced object) {
      return references.reference(object);
    } else if (value instanceof Enum<?> constant) {
      return spelling > 0 && spelling < namesOf(constant).size()
          ? Value.of(namesOf(constant).get(spelling))
          : mapping.codec(constant.getDeclaringClass()).encode(constant, references);
    }
    Class<?> type = value instanceof Map && !isConverted(value) ? Map.class : value.getClass();
    return mapping.codec(value instanceof ZoneId ? ZoneId.class : type).encode(value, references);
  }

  private @Nullable Collection<?> elementsOf(Object value) {
    if (value instanceof Object[] array) {
      return isConverted(value) ? null : Arrays.asList(array);
    }
    return value instanceof Collection<?> elements && !isConverted(value) ? elements : null;
  }

  private boolean isConverted(Object value) {
    return mapping.storedType(DeclaredType.of(value.getClass())).raw() != value.getClass();
  }
}
