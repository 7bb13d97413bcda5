package dev.holdfast.internal.enhancer;

import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ACC_TRANSIENT;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.F_NEW;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.IFEQ;
import static org.objectweb.asm.Opcodes.ILOAD;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.IRETURN;
import static org.objectweb.asm.Opcodes.LAND;
import static org.objectweb.asm.Opcodes.LCMP;
import static org.objectweb.asm.Opcodes.LCONST_0;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.RETURN;

import java.util.List;
import org.objectweb.asm.AnnotationVisitor;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.MethodNode;

/** Adds the traps, the guards and the list of stored fields to a persistent class. */
final class PersistentMembers {
  /** Must equal {@code Enhanced.WRITE}. */
  static final long WRITE = 1;

  private static final String TRAP = EnhancedNames.descriptor(EnhancedNames.TRAP);
  private static final String ENHANCED = EnhancedNames.descriptor(EnhancedNames.ENHANCED);

  private final ClassNode type;
  private final Hierarchy hierarchy;

  PersistentMembers(ClassNode type, Hierarchy hierarchy) {
    this.type = type;
    this.hierarchy = hierarchy;
  }

  /** Removes the members added earlier, except a serialVersionUID, which cannot be recomputed. */
  static void remove(ClassNode type) {
    type.visibleAnnotations.removeIf(
        annotation -> annotation.desc.equals(EnhancedNames.STORED_FIELDS));
    type.fields.removeIf(field -> field.name.startsWith(EnhancedNames.ADDED));
    type.methods.removeIf(
        method ->
            method.name.startsWith(EnhancedNames.ADDED)
                || EnhancedNames.isAccessor(method.name)
                || CopyGuards.added(method)
                || FieldGetters.added(method));
    if (type.interfaces.remove(EnhancedNames.ENHANCED) && type.signature != null) {
      type.signature = type.signature.substring(0, type.signature.length() - ENHANCED.length());
    }
  }

  /**
   * Adds {@code static void name(T o)}, which springs the trap if one of the mask's bits is set.
   */
  static void addGuard(ClassNode type, int visibility, String name, long mask) {
    int access = visibility | ACC_STATIC | ACC_SYNTHETIC;
    MethodVisitor code =
        type.visitMethod(access, name, EnhancedNames.guardDescriptor(type.name), null, null);
    Label clear = new Label();
    code.visitVarInsn(ALOAD, 0);
    code.visitMethodInsn(INVOKEVIRTUAL, type.name, EnhancedNames.TRAPS_ACCESSOR, "()J", false);
    code.visitLdcInsn(mask);
    code.visitInsn(LAND);
    code.visitInsn(LCONST_0);
    code.visitInsn(LCMP);
    code.visitJumpInsn(IFEQ, clear);
    code.visitVarInsn(ALOAD, 0);
    code.visitMethodInsn(INVOKEVIRTUAL, type.name, EnhancedNames.TRAP_ACCESSOR, "()" + TRAP, false);
    code.visitVarInsn(ALOAD, 0);
    code.visitLdcInsn(mask);
    code.visitMethodInsn(
        INVOKEINTERFACE, EnhancedNames.TRAP, "spring", "(" + ENHANCED + "J)V", true);
    code.visitLabel(clear);
    code.visitFrame(F_NEW, 1, new Object[] {type.name}, 0, new Object[0]);
    code.visitInsn(RETURN);
    code.visitMaxs(4, 1);
  }

  void add() {
    checkReservedNames();
    if (hierarchy.isTopmost()) {
      addTraps();
    }
    int first =
        hierarchy.persistentSuperclasses().stream()
            .mapToInt(each -> each.storedFields().size())
            .sum();
    List<String> names = hierarchy.self().storedFields();
    AnnotationVisitor annotation = type.visitAnnotation(EnhancedNames.STORED_FIELDS, true);
    annotation.visit("first", first);
    AnnotationVisitor array = annotation.visitArray("names");
    int position = first;
    for (String name : names) {
      array.visit(null, name);
      long bit = bit(position++);
      addGuard(type, ACC_PUBLIC, EnhancedNames.READ_GUARD + name, bit);
      addGuard(type, ACC_PUBLIC, EnhancedNames.WRITE_GUARD + name, bit | WRITE);
      for (FieldNode field : type.fields) {
        if (field.name.equals(name) && ElementUses.isFlatArray(field.desc)) {
          addElementGuard(EnhancedNames.ELEMENT_READ_GUARD, field, bit);
          addElementGuard(EnhancedNames.ELEMENT_WRITE_GUARD, field, bit | WRITE);
        }
      }
    }
    for (FieldNode field : type.fields) {
      if (names.contains(field.name)) {
        field.access &= ~ACC_FINAL;
      }
    }
  }

  private void addElementGuard(String prefix, FieldNode field, long mask) {
    int access = ACC_PUBLIC | ACC_STATIC | ACC_SYNTHETIC;
    MethodVisitor code =
        type.visitMethod(
            access, prefix + field.name, EnhancedNames.guardDescriptor(type.name), null, null);
    code.visitVarInsn(ALOAD, 0);
    code.visitVarInsn(ALOAD, 0);
    code.visitMethodInsn(INVOKEVIRTUAL, type.name, EnhancedNames.TRAPS_ACCESSOR, "()J", false);
    code.visitVarInsn(ALOAD, 0);
    code.visitFieldInsn(GETFIELD, type.name, field.name, field.desc);
    code.visitLdcInsn(mask);
    String descriptor = "(" + ENHANCED + "JLjava/lang/Object;J)V";
    code.visitMethodInsn(INVOKESTATIC, EnhancedNames.HOOKS, "beforeElement", descriptor, false);
    code.visitInsn(RETURN);
    code.visitMaxs(6, 1);
  }

  /** Must match {@code Enhanced.bit}. */
  private static long bit(int position) {
    return 1L << Math.min(position + 1, Long.SIZE - 1);
  }

  private void checkReservedNames() {
    for (MethodNode method : type.methods) {
      if (EnhancedNames.isAccessor(method.name)) {
        throw new EnhancementException(
            "%s declares %s, a name that enhancing needs; rename the method"
                .formatted(EnhancedNames.binary(type.name), method.name));
      }
    }
  }

  private void addTraps() {
    if (!type.interfaces.contains(EnhancedNames.ENHANCED)) {
      type.interfaces.add(EnhancedNames.ENHANCED);
      if (type.signature != null) {
        type.signature += ENHANCED;
      }
    }
    addProperty(EnhancedNames.TRAPS_FIELD, EnhancedNames.TRAPS_ACCESSOR, Type.LONG_TYPE);
    addProperty(EnhancedNames.TRAP_FIELD, EnhancedNames.TRAP_ACCESSOR, Type.getType(TRAP));
  }

  /**
   * The accessors are not synthetic, or javac would find the interface unimplemented in a subclass.
   */
  private void addProperty(String field, String accessor, Type value) {
    String descriptor = value.getDescriptor();
    type.visitField(ACC_PRIVATE | ACC_TRANSIENT | ACC_SYNTHETIC, field, descriptor, null, null);

    MethodVisitor get =
        type.visitMethod(ACC_PUBLIC | ACC_FINAL, accessor, "()" + descriptor, null, null);
    get.visitVarInsn(ALOAD, 0);
    get.visitFieldInsn(GETFIELD, type.name, field, descriptor);
    get.visitInsn(value.getOpcode(IRETURN));
    get.visitMaxs(value.getSize(), 1);

    MethodVisitor set =
        type.visitMethod(ACC_PUBLIC | ACC_FINAL, accessor, "(" + descriptor + ")V", null, null);
    set.visitVarInsn(ALOAD, 0);
    set.visitVarInsn(value.getOpcode(ILOAD), 1);
    set.visitFieldInsn(PUTFIELD, type.name, field, descriptor);
    set.visitInsn(RETURN);
    set.visitMaxs(1 + value.getSize(), 1 + value.getSize());
  }
}
