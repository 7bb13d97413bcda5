package dev.holdfast.internal.enhancer;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_BRIDGE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.IRETURN;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Adds a getter for each public stored field that has none. JSON-B prefers it to the field, which
 * it would read without a guard, and EL reads nothing else. The getter is synthetic, so compilers,
 * Jackson and Bean Validation ignore it.
 */
final class FieldGetters {
  private final ClassNode type;
  private final Hierarchy hierarchy;

  FieldGetters(ClassNode type, Hierarchy hierarchy) {
    this.type = type;
    this.hierarchy = hierarchy;
  }

  /** Whether an earlier run added this method. */
  static boolean added(MethodNode method) {
    return method.invisibleAnnotations != null
        && method.invisibleAnnotations.stream()
            .anyMatch(each -> each.desc.equals(EnhancedNames.ADDED_GETTER));
  }

  void add() {
    for (ClassShape.Member field : fieldsWithoutGetter(hierarchy.self())) {
      addGetter(field);
    }
    Set<String> inherited =
        hierarchy.persistentSuperclasses().stream()
            .flatMap(superclass -> fieldsWithoutGetter(superclass).stream())
            .map(ClassShape.Member::name)
            .collect(Collectors.toSet());
    if (!inherited.isEmpty()) {
      type.interfaces.forEach(direct -> keepDefaultMethods(direct, inherited));
    }
  }

  private List<ClassShape.Member> fieldsWithoutGetter(ClassShape owner) {
    return owner.fields().stream()
        .filter(field -> field.isStored() && field.hasAny(ACC_PUBLIC))
        .filter(field -> Getter.nameFor(field.name()).isPresent())
        .filter(field -> !hasGetter(owner, field.name()))
        .toList();
  }

  private boolean hasGetter(ClassShape owner, String property) {
    return hierarchy.withSupertypes(owner.name()).stream()
        .flatMap(each -> each.getters().stream())
        .anyMatch(getter -> getter.property().equals(property));
  }

  private void addGetter(ClassShape.Member field) {
    String signature =
        field.signature().equals(field.descriptor()) ? null : "()" + field.signature();
    MethodNode code =
        addMethod(
            0, Getter.nameFor(field.name()).orElseThrow(), "()" + field.descriptor(), signature);
    code.visitVarInsn(ALOAD, 0);
    code.visitMethodInsn(
        INVOKESTATIC,
        type.name,
        EnhancedNames.READ_GUARD + field.name(),
        EnhancedNames.guardDescriptor(type.name),
        false);
    code.visitVarInsn(ALOAD, 0);
    code.visitFieldInsn(GETFIELD, type.name, field.name(), field.descriptor());
    returnValue(code);
  }

  /** A getter that was added to a superclass would win over the default method of an interface. */
  private void keepDefaultMethods(String direct, Set<String> properties) {
    for (ClassShape source : hierarchy.withSupertypes(direct)) {
      for (Getter getter : source.getters()) {
        if (source.isInterface()
            && properties.contains(getter.property())
            && !getter.hasAny(ACC_ABSTRACT | ACC_STATIC | ACC_PRIVATE)
            && !isOverridden(source, getter)
            && !declares(getter)) {
          MethodNode code =
              addMethod(getter.access() & ACC_BRIDGE, getter.name(), getter.descriptor(), null);
          code.visibleAnnotations = new ArrayList<>(getter.annotations());
          code.visitVarInsn(ALOAD, 0);
          code.visitMethodInsn(INVOKESPECIAL, direct, getter.name(), getter.descriptor(), true);
          returnValue(code);
        }
      }
    }
  }

  /** Whether a class, or an interface that extends the source, has the same method. */
  private boolean isOverridden(ClassShape source, Getter getter) {
    return hierarchy.withSupertypes(type.name).stream()
        .filter(other -> !other.name().equals(source.name()))
        .filter(other -> other.getters().stream().anyMatch(getter::hasSameSignature))
        .anyMatch(
            other ->
                !other.isInterface()
                    || hierarchy.withSupertypes(other.name()).stream()
                        .anyMatch(above -> above.name().equals(source.name())));
  }

  private boolean declares(Getter getter) {
    return type.methods.stream()
        .anyMatch(
            method -> method.name.equals(getter.name()) && method.desc.equals(getter.descriptor()));
  }

  private MethodNode addMethod(
      int flags, String name, String descriptor, @Nullable String signature) {
    // Yasson opens a public field of a class that is not public, but fails on its public getter.
    // The compiler and reflection take a nested class's modifiers from elsewhere, so those stay.
    type.access |= ACC_PUBLIC;
    MethodNode method =
        new MethodNode(ACC_PUBLIC | ACC_SYNTHETIC | flags, name, descriptor, signature, null);
    // An attribute of our own would send EclipseLink's scan of the class into endless recursion.
    method.visitAnnotation(EnhancedNames.ADDED_GETTER, false);
    type.methods.add(method);
    return method;
  }

  private static void returnValue(MethodNode code) {
    Type value = Type.getReturnType(code.desc);
    code.visitInsn(value.getOpcode(IRETURN));
    code.visitMaxs(Math.max(1, value.getSize()), 1);
  }
}
