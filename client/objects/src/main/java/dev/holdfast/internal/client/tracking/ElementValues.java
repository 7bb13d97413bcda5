package dev.holdfast.internal.client.tracking;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.time.temporal.Temporal;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Looks into the elements of collections without running any of the program's code. */
final class ElementValues {
  /** The fields of a record class that reflection may read. */
  private record Components(List<Field> fields, boolean isComplete) {}

  private static final ClassValue<Components> COMPONENTS =
      new ClassValue<>() {
        @Override
        protected Components computeValue(Class<?> type) {
          List<Field> all =
              Stream.of(type.getDeclaredFields())
                  .filter(field -> !Modifier.isStatic(field.getModifiers()))
                  .toList();
          List<Field> open = all.stream().filter(Field::trySetAccessible).toList();
          return new Components(open, open.size() == all.size());
        }
      };

  private ElementValues() {}

  /** Whether a value has no parts, and no identity that matters. */
  static boolean isScalar(@Nullable Object value) {
    return value == null
        || value instanceof String
        || value instanceof Enum<?>
        || value instanceof Boolean
        || value instanceof Character
        || value instanceof UUID
        || ((value instanceof Number || value instanceof Temporal)
            && value.getClass().getClassLoader() == null);
  }

  /** Whether two values are certain to be stored alike. */
  static boolean areSame(@Nullable Object one, @Nullable Object other) {
    if (one == other) {
      return true;
    }
    if (one == null || other == null || one.getClass() != other.getClass()) {
      return false;
    }
    if (!(one instanceof Record)) {
      return isScalar(one) && one.equals(other);
    }
    Components components = COMPONENTS.get(one.getClass());
    return components.isComplete()
        && components.fields().stream()
            .allMatch(field -> areSame(read(field, one), read(field, other)));
  }

  /** Returns the values directly inside a record, an optional, an array or a JDK container. */
  static Collection<?> partsOf(Object value) {
    Object real = TrackingProxy.untracked(value);
    if (real instanceof Record) {
      return COMPONENTS.get(real.getClass()).fields().stream()
          .map(field -> read(field, real))
          .toList();
    } else if (real instanceof Object[] array) {
      return Arrays.asList(array);
    } else if (real instanceof Optional<?> optional) {
      return optional.stream().toList();
    } else if (real.getClass().getClassLoader() != null) {
      return List.of();
    } else if (real instanceof Map<?, ?> map) {
      return map.values();
    }
    return real instanceof Collection<?> elements ? elements : List.of();
  }

  private static @Nullable Object read(Field opened, Object record) {
    try {
      return opened.get(record);
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(opened + " was opened", e);
    }
  }
}
