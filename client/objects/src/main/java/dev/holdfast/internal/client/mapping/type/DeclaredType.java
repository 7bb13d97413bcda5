package dev.holdfast.internal.client.mapping.type;

import java.lang.reflect.Field;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** A generic type whose variables and wildcards are replaced by their arguments or bounds. */
public record DeclaredType(Class<?> raw, List<DeclaredType> arguments) {
  public static final DeclaredType OBJECT = of(Object.class);

  /** Wraps a raw class. An array gets its component type as its one argument. */
  public static DeclaredType of(Class<?> type) {
    return new DeclaredType(
        type, type.isArray() ? List.of(of(type.getComponentType())) : List.of());
  }

  /** Returns the type that a field has in a subclass, which may have fixed its type variables. */
  public static DeclaredType ofField(Field field, Class<?> owner) {
    DeclaredType level = of(owner);
    while (level.raw != field.getDeclaringClass()) {
      level = level.member(level.raw.getGenericSuperclass());
    }
    return level.member(field.getGenericType());
  }

  /** Returns a type argument, or Object if the type is raw. */
  public DeclaredType argument(int index) {
    return index < arguments.size() ? arguments.get(index) : OBJECT;
  }

  /** Resolves a type that is written inside this type's class, such as the type of a field. */
  public DeclaredType member(Type type) {
    return resolve(type, new HashSet<>());
  }

  private DeclaredType resolve(Type type, Set<Type> openVariables) {
    if (type instanceof ParameterizedType generic) {
      return new DeclaredType(
          (Class<?>) generic.getRawType(),
          Stream.of(generic.getActualTypeArguments())
              .map(argument -> resolve(argument, openVariables))
              .toList());
    }
    if (type instanceof GenericArrayType array) {
      DeclaredType component = resolve(array.getGenericComponentType(), openVariables);
      return new DeclaredType(component.raw.arrayType(), List.of(component));
    }
    if (type instanceof WildcardType wildcard) {
      return resolve(wildcard.getUpperBounds()[0], openVariables);
    }
    if (type instanceof TypeVariable<?> variable) {
      return resolveVariable(variable, openVariables);
    }
    return of((Class<?>) type);
  }

  private DeclaredType resolveVariable(TypeVariable<?> variable, Set<Type> openVariables) {
    int index = List.of(raw.getTypeParameters()).indexOf(variable);
    DeclaredType given = index < 0 ? OBJECT : argument(index);
    // A bound may mention its own variable, as in T extends Comparable<T>.
    if (given.raw != Object.class || !openVariables.add(variable)) {
      return given;
    }
    DeclaredType bound = resolve(variable.getBounds()[0], openVariables);
    openVariables.remove(variable);
    return bound;
  }
}
