package dev.holdfast.internal.enhancer;

import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ACC_TRANSIENT;

/** Refuses a persistent class whose instances could not be stored whole. */
final class Restrictions {
  private Restrictions() {}

  static void check(Hierarchy hierarchy) {
    ClassShape type = hierarchy.self();
    checkKind(type);
    checkCaptures(type);
    for (ClassShape superclass : hierarchy.plainSuperclasses()) {
      checkPlainSuperclass(type, superclass);
    }
    hierarchy.persistentSuperclasses().forEach(hierarchy::requireEnhanced);
  }

  private static void checkKind(ClassShape type) {
    if (type.isInterface()) {
      throw new EnhancementException(
          type.binaryName()
              + " is an interface and cannot be @Persistent; annotate the classes that implement it");
    }
    if (type.isRecord() || type.isEnum()) {
      throw new EnhancementException(
          "%s is %s and cannot be @Persistent; remove the annotation, and it is stored by value inside the object that holds it"
              .formatted(type.binaryName(), type.isRecord() ? "a record" : "an enum"));
    }
  }

  private static void checkCaptures(ClassShape type) {
    for (ClassShape.Member field : type.fields()) {
      String name = field.name();
      if (field.hasAny(ACC_SYNTHETIC) && (name.startsWith("this$") || name.startsWith("val$"))) {
        String captured =
            name.startsWith("this$")
                ? "its enclosing instance"
                : "the variable " + name.substring("val$".length());
        throw new EnhancementException(
            "%s is persistent but captures %s, which cannot be stored; make it a static nested or top-level class, with a field for what it needs"
                .formatted(type.binaryName(), captured));
      }
    }
  }

  private static void checkPlainSuperclass(ClassShape type, ClassShape superclass) {
    for (ClassShape.Member field : superclass.fields()) {
      if (!field.hasAny(ACC_TRANSIENT)) {
        String fix =
            EnhancedNames.isJdk(superclass.name())
                ? "hold one in a field instead of extending it"
                : "put @Persistent on that class, or make the field transient";
        throw new EnhancementException(
            "%s is persistent but its superclass %s is not, so the field %s would be lost; %s"
                .formatted(type.binaryName(), superclass.binaryName(), field.name(), fix));
      }
    }
  }
}
