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

  /** Returns the current name. JDK classes go by full names, so never clash with a program's. */
  public static String of(Class<?> type) {
    if (type.isArray()) {
      return of(type.getComponentType()) + "[]";
    }
    if (Reflection.isJdk(type)) {
      return type.getName();
    }
    Persistent persistent = type.getDeclaredAnnotation(Persistent.class);
    if (persistent == null || persistent.value().isEmpty()) {
      return MemberName.storedName(type.getSimpleName(), type);
    }
    return MemberName.storedName(persistent.value(), type);
  }

  /** Returns the current name, then the former names. */
  public static List<String> all(Class<?> type) {
    return MemberName.of(of(type), type).all();
  }

  /** Adds the binary name to {@link #all}. A value is stored under it if its name is ambiguous. */
  public static List<String> ofValue(Class<?> type) {
    return Stream.concat(all(type).stream(), Stream.of(type.getName())).distinct().toList();
  }

  /** Returns the name of a persistent class, and refuses an empty or reserved name. */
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
