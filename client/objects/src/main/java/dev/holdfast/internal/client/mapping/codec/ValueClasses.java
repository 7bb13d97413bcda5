package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.internal.client.mapping.type.Reflection;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.Stream;

/** Tells from a converted class's fields whether its values can change or lose data. */
final class ValueClasses {
  private static final ClassValue<Boolean> IMMUTABLE =
      new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
          return hasOnlyConstants(type, new HashSet<>());
        }
      };

  private ValueClasses() {}

  /** Whether all fields of a class are final, and so are all fields of their values. */
  static boolean isImmutable(Class<?> type) {
    return IMMUTABLE.get(type);
  }

  /** Whether a class has fields that one of its supertypes lacks. */
  static boolean addsFields(Class<?> type, Class<?> supertype) {
    return fieldsOf(type).anyMatch(it -> !it.getDeclaringClass().isAssignableFrom(supertype));
  }

  private static boolean hasOnlyConstants(Class<?> type, Set<Class<?>> seen) {
    if (type.isPrimitive() || Codecs.isConstant(type) || !seen.add(type)) {
      return true;
    }
    // Some classes of the JDK hide their fields from reflection.
    return !type.isArray()
        && !Reflection.isJdk(type)
        && fieldsOf(type).allMatch(field -> isConstant(field, seen));
  }

  private static boolean isConstant(Field field, Set<Class<?>> seen) {
    Class<?> type = field.getType();
    return Modifier.isFinal(field.getModifiers())
        && (Codecs.isConstant(type) || Modifier.isFinal(type.getModifiers()))
        && hasOnlyConstants(type, seen);
  }

  private static Stream<Field> fieldsOf(Class<?> type) {
    return Reflection.instanceFields(type).stream().filter(field -> !field.isSynthetic());
  }
}
