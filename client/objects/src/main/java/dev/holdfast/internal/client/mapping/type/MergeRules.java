package dev.holdfast.internal.client.mapping.type;

import dev.holdfast.MappingException;
import dev.holdfast.MergeRule;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;

/** Finds the methods that are marked {@link MergeRule}. */
public final class MergeRules {
  private MergeRules() {}

  /** Returns the rules of a class and its superclasses, and refuses one that cannot be called. */
  public static List<Method> of(Class<?> type) {
    List<Method> rules = new ArrayList<>();
    for (Class<?> level = type; level != null; level = level.getSuperclass()) {
      for (Method method : level.getDeclaredMethods()) {
        if (method.isAnnotationPresent(MergeRule.class)) {
          rules.add(Reflection.open(checked(method), level));
        }
      }
    }
    return rules;
  }

  private static Method checked(Method rule) {
    if (rule.getParameterCount() > 0
        || rule.getReturnType() != boolean.class
        || Modifier.isStatic(rule.getModifiers())) {
      throw new MappingException(
          "the @MergeRule %s.%s must be an instance method that takes no arguments and returns a boolean"
              .formatted(rule.getDeclaringClass().getName(), rule.getName()),
          null);
    }
    return rule;
  }
}
