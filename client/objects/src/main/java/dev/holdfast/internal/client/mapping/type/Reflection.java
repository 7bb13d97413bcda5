package dev.holdfast.internal.client.mapping.type;

import dev.holdfast.MappingException;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reaches the members of the program's own classes. */
public final class Reflection {
  private Reflection() {}

  public static <T extends AccessibleObject> T open(T member, Class<?> owner) {
    if (isJdk(owner) || !member.trySetAccessible()) {
      throw new MappingException(
          "Holdfast may not reach into %s; open the package %s to it, or add a Converter"
              .formatted(owner.getName(), owner.getPackageName()),
          null);
    }
    return member;
  }

  public static Field field(Class<?> owner, String name) {
    try {
      return owner.getDeclaredField(name);
    } catch (NoSuchFieldException e) {
      throw new MappingException(
          "%s has lost its field %s since it was compiled; keep obfuscators away from it"
              .formatted(owner.getName(), name),
          e);
    }
  }

  /** Returns the fields that are not static, those of the superclasses included. */
  public static List<Field> instanceFields(Class<?> type) {
    return Stream.<Class<?>>iterate(type, Objects::nonNull, Class::getSuperclass)
        .flatMap(level -> Stream.of(level.getDeclaredFields()))
        .filter(field -> !Modifier.isStatic(field.getModifiers()))
        .toList();
  }

  public static @Nullable Object read(Field opened, Object owner) {
    try {
      return opened.get(owner);
    } catch (IllegalAccessException e) {
      throw notOpened(opened, e);
    }
  }

  public static IllegalStateException notOpened(Field field, IllegalAccessException cause) {
    return new IllegalStateException(field + " was not opened", cause);
  }

  public static void initialize(Class<?> type) {
    try {
      Class.forName(type.getName(), true, type.getClassLoader());
    } catch (ClassNotFoundException e) {
      throw new IllegalStateException(type + " is unknown to its own loader", e);
    }
  }

  public static boolean isJdk(Class<?> type) {
    ClassLoader loader = type.getClassLoader();
    return loader == null || loader == ClassLoader.getPlatformClassLoader();
  }
}
