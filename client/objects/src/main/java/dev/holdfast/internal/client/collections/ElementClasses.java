package dev.holdfast.internal.client.collections;

import dev.holdfast.MappingException;
import dev.holdfast.Persistent;
import dev.holdfast.internal.client.mapping.type.Reflection;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Admits to a set only the classes whose equality is known without running their code. */
final class ElementClasses {
  private static final String OWN_EQUALS =
      "it has its own equals, and its hashCode may be another in the next JVM";

  private static final ClassValue<Method> EQUALS =
      new ClassValue<>() {
        @Override
        protected Method computeValue(Class<?> type) {
          try {
            return type.getMethod("equals", Object.class);
          } catch (NoSuchMethodException e) {
            throw new LinkageError("every class has equals", e);
          }
        }
      };

  private static final ClassValue<List<Field>> COMPONENTS =
      new ClassValue<>() {
        @Override
        protected List<Field> computeValue(Class<?> type) {
          // The equals that the compiler supplies for a record is final.
          if (!Modifier.isFinal(EQUALS.get(type).getModifiers())) {
            throw refusal(type, OWN_EQUALS);
          }
          List<Field> fields = Reflection.instanceFields(type);
          fields.forEach(Field::trySetAccessible);
          return fields;
        }
      };

  private ElementClasses() {}

  static void requireIdentity(Class<?> persistent) {
    if (EQUALS.get(persistent).getDeclaringClass() != Object.class) {
      throw refusal(persistent, OWN_EQUALS);
    }
  }

  /** Reads a record's components from its fields, as the record's equals does. */
  static List<@Nullable Object> components(Record record) {
    List<@Nullable Object> components = new ArrayList<>();
    for (Field field : COMPONENTS.get(record.getClass())) {
      try {
        components.add(field.get(record));
      } catch (IllegalAccessException e) {
        throw new MappingException(
            "cannot read " + field + "; open its package to Holdfast in its module", e);
      }
    }
    return components;
  }

  static MappingException unknown(Class<?> type) {
    if (type.isAnnotationPresent(Persistent.class)) {
      return new MappingException(
          type.getName() + " is not enhanced; build it with holdfast-maven-plugin", null);
    }
    return refusal(
        type,
        type.isArray()
            ? "an array is equal to no copy of itself"
            : "it is not a value of the JDK, a record, an enum or @Persistent");
  }

  static MappingException refusal(Class<?> type, String reason) {
    return new MappingException(
        ("a PersistentSet could not find a %s again: %s; use a PersistentMap whose keys are what"
                + " tells the elements apart")
            .formatted(type.getTypeName(), reason),
        null);
  }
}
