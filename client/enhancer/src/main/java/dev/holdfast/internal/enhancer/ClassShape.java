package dev.holdfast.internal.enhancer;

import static org.objectweb.asm.Opcodes.ACC_BRIDGE;
import static org.objectweb.asm.Opcodes.ACC_INTERFACE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ACC_TRANSIENT;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import net.bytebuddy.utility.OpenedClassReader;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.AnnotationNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * The outline of a class, without its code. All names are internal names.
 *
 * @param annotated whether the class itself has {@code @Persistent}
 * @param enhanced whether it has been enhanced as a persistent class
 * @param elementGuards whether it has guards for the elements of arrays, which 0.1.0 did not add
 * @param permitted the subtypes of a sealed type
 * @param fields its own instance fields
 * @param getters its own getters, not counting those that enhancing added
 * @param cloneMethod its own {@code clone()}, not counting bridge methods
 */
record ClassShape(
    String name,
    int access,
    @Nullable String superName,
    List<String> interfaces,
    boolean annotated,
    boolean enhanced,
    boolean elementGuards,
    List<String> permitted,
    List<Member> fields,
    List<Getter> getters,
    @Nullable Member cloneMethod) {

  /**
   * A field or method.
   *
   * @param signature its generic type, or else its descriptor
   */
  record Member(int access, String name, String descriptor, String signature) {
    boolean hasAny(int flags) {
      return (access & flags) != 0;
    }

    /** Whether this instance field is stored, if its class is persistent. */
    boolean isStored() {
      return !hasAny(ACC_TRANSIENT | ACC_SYNTHETIC);
    }
  }

  /** Accepts any class file version, since the JDK's own classes may be newer than ASM. */
  static ClassReader reader(byte[] classFile) {
    return OpenedClassReader.of(classFile, true);
  }

  static ClassShape of(byte[] classFile) {
    ClassNode type = new ClassNode();
    reader(classFile).accept(type, ClassReader.SKIP_CODE | ClassReader.SKIP_DEBUG);
    List<Member> fields = new ArrayList<>();
    for (FieldNode field : type.fields) {
      if ((field.access & ACC_STATIC) == 0) {
        fields.add(
            new Member(
                field.access,
                field.name,
                field.desc,
                Objects.requireNonNullElse(field.signature, field.desc)));
      }
    }
    Member clone = null;
    for (MethodNode method : type.methods) {
      if (isClone(method.name, method.desc) && (method.access & (ACC_BRIDGE | ACC_STATIC)) == 0) {
        clone = new Member(method.access, method.name, method.desc, method.desc);
      }
    }
    return new ClassShape(
        type.name,
        type.access,
        type.superName,
        List.copyOf(type.interfaces),
        hasAnnotation(type, EnhancedNames.PERSISTENT),
        hasAnnotation(type, EnhancedNames.STORED_FIELDS),
        type.methods.stream()
            .anyMatch(method -> method.name.startsWith(EnhancedNames.ELEMENT_READ_GUARD)),
        type.permittedSubclasses == null ? List.of() : List.copyOf(type.permittedSubclasses),
        List.copyOf(fields),
        type.methods.stream()
            .filter(method -> !FieldGetters.added(method))
            .flatMap(method -> Getter.of(method).stream())
            .toList(),
        clone);
  }

  static boolean isClone(String method, String descriptor) {
    return method.equals("clone") && descriptor.startsWith("()L");
  }

  String binaryName() {
    return EnhancedNames.binary(name);
  }

  boolean isInterface() {
    return (access & ACC_INTERFACE) != 0;
  }

  boolean isRecord() {
    return "java/lang/Record".equals(superName);
  }

  /** Whether this is an enum. The class of a constant with a body is not. */
  boolean isEnum() {
    return "java/lang/Enum".equals(superName);
  }

  /** The names of the fields that are stored if the class is persistent. */
  List<String> storedFields() {
    return fields.stream().filter(Member::isStored).map(Member::name).toList();
  }

  @Nullable Member field(String fieldName, String descriptor) {
    for (Member field : fields) {
      if (field.name().equals(fieldName) && field.descriptor().equals(descriptor)) {
        return field;
      }
    }
    return null;
  }

  private static boolean hasAnnotation(ClassNode type, String descriptor) {
    if (type.visibleAnnotations != null) {
      for (AnnotationNode annotation : type.visibleAnnotations) {
        if (annotation.desc.equals(descriptor)) {
          return true;
        }
      }
    }
    return false;
  }
}
