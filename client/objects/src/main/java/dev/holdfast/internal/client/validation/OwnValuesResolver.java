package dev.holdfast.internal.client.validation;

import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.runtime.Enhanced;
import jakarta.validation.Path;
import jakarta.validation.TraversableResolver;
import java.lang.annotation.ElementType;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Lets a validator see one persistent object's stored values, and keeps it from following {@code
 * Valid} to others. Those are validated if they change, and following them could fetch the whole
 * store. Not thread-safe.
 */
final class OwnValuesResolver implements TraversableResolver {
  private @Nullable Object validated;

  void begin(Object object) {
    validated = object;
  }

  @Override
  public boolean isReachable(
      @Nullable Object bean, Path.Node property, Class<?> root, Path path, ElementType kind) {
    if (bean instanceof Enhanced && bean != validated) {
      return false;
    }
    // Only this field, since another may hold a value that this version of the class cannot load.
    ObjectState.fill(bean, property.getName());
    return true;
  }

  @Override
  public boolean isCascadable(
      Object bean, Path.Node property, Class<?> root, Path path, ElementType kind) {
    for (Class<?> type = bean.getClass(); type != null; type = type.getSuperclass()) {
      for (Field field : type.getDeclaredFields()) {
        if (field.getName().equals(property.getName())) {
          return mayHoldOwnValues(DeclaredType.ofField(field, bean.getClass()));
        }
      }
    }
    return true;
  }

  /** Whether a declared type may hold a value with constraints that is no persistent object. */
  private static boolean mayHoldOwnValues(DeclaredType type) {
    if (isContainer(type.raw()) && !type.arguments().isEmpty()) {
      return type.arguments().stream().anyMatch(OwnValuesResolver::mayHoldOwnValues);
    }
    return !Enhanced.class.isAssignableFrom(type.raw()) && !isFinalInJdk(type.raw());
  }

  private static boolean isContainer(Class<?> type) {
    return type.isArray()
        || Iterable.class.isAssignableFrom(type)
        || Map.class.isAssignableFrom(type)
        || type == Optional.class;
  }

  private static boolean isFinalInJdk(Class<?> type) {
    return type.getName().startsWith("java.") && Modifier.isFinal(type.getModifiers());
  }
}
