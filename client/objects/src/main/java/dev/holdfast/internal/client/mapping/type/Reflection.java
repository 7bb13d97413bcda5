package dev.holdfast.internal.client.mapping.type;

import dev.holdfast.MappingException;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Field;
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
