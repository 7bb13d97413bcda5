package dev.holdfast.internal.enhancer;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_BRIDGE;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ACONST_NULL;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ARETURN;
import static org.objectweb.asm.Opcodes.ASM9;
import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.CHECKCAST;
import static org.objectweb.asm.Opcodes.DUP;
import static org.objectweb.asm.Opcodes.DUP_X1;
import static org.objectweb.asm.Opcodes.F_NEW;
import static org.objectweb.asm.Opcodes.IFEQ;
import static org.objectweb.asm.Opcodes.IF_ACMPEQ;
import static org.objectweb.asm.Opcodes.IF_ACMPNE;
import static org.objectweb.asm.Opcodes.INSTANCEOF;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.LCONST_0;
import static org.objectweb.asm.Opcodes.POP;
import static org.objectweb.asm.Opcodes.POP2;
import static org.objectweb.asm.Opcodes.RETURN;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Label;
import org.objectweb.asm.commons.SerialVersionUIDAdder;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Protects cloning and Java serialization, which read fields without calling the guards. The added
 * code fills the object just before they read it, and detaches a clone from the original's trap.
 */
final class CopyGuards {
  private static final String STREAM = "java/io/ObjectOutputStream";
  private static final String WRITE_OBJECT = "writeObject";
  private static final String WRITE_OBJECT_DESCRIPTOR = "(L" + STREAM + ";)V";
  private static final String DEFAULT_WRITE = "defaultWriteObject";

  private final ClassNode type;
  private final Hierarchy hierarchy;

  CopyGuards(ClassNode type, Hierarchy hierarchy) {
    this.type = type;
    this.hierarchy = hierarchy;
  }

  /** Whether an earlier run added this {@code clone} or {@code writeObject}. */
  static boolean added(MethodNode method) {
    return (method.access & (ACC_SYNTHETIC | ACC_BRIDGE)) == ACC_SYNTHETIC
        && (method.name.equals("clone") || method.name.equals(WRITE_OBJECT));
  }

  /** Removes the added calls from a class whose superclass is no longer persistent. */
  static void unprotect(ClassNode type) {
    for (MethodNode method : type.methods) {
      for (AbstractInsnNode instruction : method.instructions.toArray()) {
        if (isCall(instruction, EnhancedNames.FILL)) {
          method.instructions.set(instruction, new InsnNode(POP));
        } else if (isCall(instruction, EnhancedNames.DETACH)) {
          method.instructions.set(instruction, new InsnNode(POP2));
        }
      }
    }
  }

  void protect() {
    if (hierarchy.isSerializable()) {
      pinSerialVersion();
      protectSerialization();
    }
    if (hierarchy.isTopmost()) {
      overrideClone();
      type.methods.forEach(this::protectSuperClones);
    }
    if (calls(EnhancedNames.FILL)) {
      PersistentMembers.addGuard(type, ACC_PRIVATE, EnhancedNames.FILL, ~PersistentMembers.WRITE);
    }
    if (calls(EnhancedNames.DETACH)) {
      addDetach();
    }
  }

  private void pinSerialVersion() {
    type.accept(
        new SerialVersionUIDAdder(ASM9, null) {
          @Override
          protected void addSVUID(long version) {
            int access = ACC_PRIVATE | ACC_STATIC | ACC_FINAL | ACC_SYNTHETIC;
            type.visitField(access, "serialVersionUID", "J", null, version);
          }
        });
  }

  /** Fills in each class, since the object can go hollow while a superclass's part is written. */
  private void protectSerialization() {
    MethodNode method = declared(WRITE_OBJECT, WRITE_OBJECT_DESCRIPTOR);
    if (method == null) {
      method = addMethod(ACC_PRIVATE, WRITE_OBJECT, WRITE_OBJECT_DESCRIPTOR);
      method.exceptions.add("java/io/IOException");
      method.visitVarInsn(ALOAD, 1);
      method.visitMethodInsn(INVOKEVIRTUAL, STREAM, DEFAULT_WRITE, "()V", false);
      method.visitInsn(RETURN);
      method.visitMaxs(1, 2);
    }
    List<AbstractInsnNode> code = List.of(method.instructions.toArray());
    if ((method.access & ACC_STATIC) != 0
        || code.isEmpty()
        || code.stream().anyMatch(instruction -> isCall(instruction, EnhancedNames.FILL))) {
      return;
    }
    // Fill at the start too, in case the method delegates the writing.
    method.instructions.insert(fillThis());
    for (AbstractInsnNode instruction : code) {
      if (isCall(instruction, DEFAULT_WRITE)) {
        method.instructions.insertBefore(instruction, fillThis());
      }
    }
    method.maxStack++;
  }

  /** Adds a clone() to the topmost class, so that every way to Object.clone leads through it. */
  private void overrideClone() {
    ClassShape.Member inherited =
        hierarchy.plainSuperclasses().stream()
            .map(ClassShape::cloneMethod)
            .filter(Objects::nonNull)
            .findFirst()
            .orElseThrow();
    if (inherited.hasAny(ACC_FINAL | ACC_ABSTRACT)
        || declared("clone", inherited.descriptor()) != null) {
      return;
    }
    int visibility = inherited.access() & (ACC_PUBLIC | ACC_PROTECTED);
    MethodNode method = addMethod(visibility, "clone", inherited.descriptor());
    method.visitVarInsn(ALOAD, 0);
    method.visitMethodInsn(INVOKESPECIAL, type.superName, "clone", inherited.descriptor(), false);
    method.visitInsn(ARETURN);
    method.visitMaxs(1, 1);
  }

  private void protectSuperClones(MethodNode method) {
    for (AbstractInsnNode instruction : method.instructions.toArray()) {
      if (instruction instanceof MethodInsnNode call
          && call.getOpcode() == INVOKESPECIAL
          && ClassShape.isClone(call.name, call.desc)
          && !isCall(call.getPrevious(), EnhancedNames.FILL)) {
        method.instructions.insertBefore(call, code(new InsnNode(DUP), new InsnNode(DUP), fill()));
        MethodInsnNode detach =
            new MethodInsnNode(INVOKESTATIC, type.name, EnhancedNames.DETACH, detachDescriptor());
        method.instructions.insert(call, code(new InsnNode(DUP_X1), detach));
        method.maxStack += 2;
      }
    }
  }

  /**
   * Adds {@code detach(original, copy)}. It clears the copy's traps only if the copy is another
   * object with the original's trap: a superclass's clone() may return anything, and a stored
   * object without its traps would lose writes.
   */
  private void addDetach() {
    String trap = EnhancedNames.descriptor(EnhancedNames.TRAP);
    MethodNode code = addMethod(ACC_PRIVATE | ACC_STATIC, EnhancedNames.DETACH, detachDescriptor());
    Label done = new Label();
    code.visitVarInsn(ALOAD, 0);
    code.visitVarInsn(ALOAD, 1);
    code.visitJumpInsn(IF_ACMPEQ, done);
    code.visitVarInsn(ALOAD, 1);
    code.visitTypeInsn(INSTANCEOF, type.name);
    code.visitJumpInsn(IFEQ, done);
    code.visitVarInsn(ALOAD, 1);
    code.visitTypeInsn(CHECKCAST, type.name);
    code.visitVarInsn(ASTORE, 2);
    for (int object : new int[] {0, 2}) {
      code.visitVarInsn(ALOAD, object);
      code.visitMethodInsn(
          INVOKEVIRTUAL, type.name, EnhancedNames.TRAP_ACCESSOR, "()" + trap, false);
    }
    code.visitJumpInsn(IF_ACMPNE, done);
    code.visitVarInsn(ALOAD, 2);
    code.visitInsn(LCONST_0);
    code.visitMethodInsn(INVOKEVIRTUAL, type.name, EnhancedNames.TRAPS_ACCESSOR, "(J)V", false);
    code.visitVarInsn(ALOAD, 2);
    code.visitInsn(ACONST_NULL);
    code.visitMethodInsn(
        INVOKEVIRTUAL, type.name, EnhancedNames.TRAP_ACCESSOR, "(" + trap + ")V", false);
    code.visitLabel(done);
    code.visitFrame(F_NEW, 2, new Object[] {type.name, EnhancedNames.OBJECT}, 0, new Object[0]);
    code.visitInsn(RETURN);
    code.visitMaxs(3, 3);
  }

  private String detachDescriptor() {
    return "("
        + EnhancedNames.descriptor(type.name)
        + EnhancedNames.descriptor(EnhancedNames.OBJECT)
        + ")V";
  }

  private MethodInsnNode fill() {
    return new MethodInsnNode(
        INVOKESTATIC, type.name, EnhancedNames.FILL, EnhancedNames.guardDescriptor(type.name));
  }

  private InsnList fillThis() {
    return code(new VarInsnNode(ALOAD, 0), fill());
  }

  private MethodNode addMethod(int access, String name, String descriptor) {
    MethodNode method = new MethodNode(access | ACC_SYNTHETIC, name, descriptor, null, null);
    type.methods.add(method);
    return method;
  }

  private @Nullable MethodNode declared(String name, String descriptor) {
    return type.methods.stream()
        .filter(method -> method.name.equals(name) && method.desc.equals(descriptor))
        .findFirst()
        .orElse(null);
  }

  private boolean calls(String name) {
    return type.methods.stream()
        .flatMap(method -> Arrays.stream(method.instructions.toArray()))
        .anyMatch(instruction -> isCall(instruction, name));
  }

  private static boolean isCall(@Nullable AbstractInsnNode instruction, String name) {
    return instruction instanceof MethodInsnNode call && call.name.equals(name);
  }

  private static InsnList code(AbstractInsnNode... instructions) {
    InsnList code = new InsnList();
    for (AbstractInsnNode instruction : instructions) {
      code.add(instruction);
    }
    return code;
  }
}
