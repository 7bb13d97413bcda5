package dev.holdfast.internal.client.mapping.type;

import dev.holdfast.MappingException;
import dev.holdfast.Persistent;
import dev.holdfast.internal.store.error.StoreException;
import java.util.List;
import java.util.stream.Stream;

/** The names that classes are stored under. */
public final class TypeNames {
  private static final String OWN_PREFIX = "holdfast.";

  private TypeNames() {}

  /** The JDK's classes go by their full names, so that they never clash with a program's. */
  public static String of(Class<?> type) {
    if (type.isArray()) {
      return of(type.getComponentType()) + "[]";
    }
    if (Reflection.isJdk(type)) {
      return type.getName();
    }
    Persistent persistent = type.getDeclaredAnnotation(Persistent.class);
    return persistent == null || persistent.value().isEmpty()
        ? type.getSimpleName()
        : persistent.value();
  }

  /** The present name, then the former ones. */
  public static List<String> all(Class<?> type) {
    return MemberName.of(of(type), type).all();
  }

  /** A value also goes by its binary name, which is stored where its simple one is ambiguous. */
  public static List<String> ofValue(Class<?> type) {
    return Stream.concat(all(type).stream(), Stream.of(type.getName())).distinct().toList();
  }

  /** The name of a persistent class, if it may have it. */
  public static String checked(Class<?> type) {
    String name = of(type);
    if (name.isEmpty()) {
      throw new MappingException(
          type.getName() + " is anonymous, so it has no type name; make it a named class", null);
    }
    if (name.startsWith(OWN_PREFIX) && !type.getName().startsWith("dev.holdfast.")) {
      throw new MappingException(
          "%s has the type name %s, but the prefix \"%s\" is reserved; choose another"
              .formatted(type.getName(), StoreException.quote(name), OWN_PREFIX),
          null);
    }
    return name;
  }
}
