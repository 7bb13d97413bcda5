package dev.holdfast.internal.enhancer;

import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.CHECKCAST;
import static org.objectweb.asm.Opcodes.DUP;
import static org.objectweb.asm.Opcodes.DUP2;
import static org.objectweb.asm.Opcodes.DUP2_X1;
import static org.objectweb.asm.Opcodes.DUP_X2;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.ILOAD;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.ISTORE;
import static org.objectweb.asm.Opcodes.POP;
import static org.objectweb.asm.Opcodes.POP2;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.UNINITIALIZED_THIS;

import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.AnalyzerAdapter;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.LookupSwitchInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TableSwitchInsnNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Inserts a guard call before each access to a stored field in one method. The added code has no
 * branch, and no local variable that lives across a branch, so the method's frames stay valid.
 */
final class FieldAccesses {
  private static final int EXTRA_STACK = 2;

  private static final Set<String> TRACKED_COLLECTIONS =
      Set.of(
          "java/util/ArrayList",
          "java/util/LinkedList",
          "java/util/ArrayDeque",
          "java/util/HashSet",
          "java/util/LinkedHashSet",
          "java/util/TreeSet",
          "java/util/HashMap",
          "java/util/LinkedHashMap",
          "java/util/TreeMap");

  private final Hierarchy hierarchy;
  private final MethodNode method;
  private final int firstFreeLocal;
  private boolean changed;

  FieldAccesses(Hierarchy hierarchy, MethodNode method) {
    this.hierarchy = hierarchy;
    this.method = method;
    this.firstFreeLocal = method.maxLocals;
  }

  /** Adds, updates and removes guard calls, and returns whether the method changed. */
  boolean guard() {
    Set<AbstractInsnNode> early = writesToUninitializedThis();
    Map<FieldInsnNode, ElementUses.Use> elementUses =
        ElementUses.in(hierarchy.self().name(), method);
    for (AbstractInsnNode instruction : method.instructions.toArray()) {
      if (instruction instanceof FieldInsnNode access
          && (access.getOpcode() == GETFIELD || access.getOpcode() == PUTFIELD)) {
        ClassShape owner = hierarchy.storedFieldOwner(access.owner, access.name, access.desc);
        if (owner == null) {
          dropGuard(access);
          continue;
        }
        hierarchy.requireEnhanced(owner);
        if (assignsNewCollection(access)) {
          track(access);
        }
        ElementUses.Use use = elementUses.get(access);
        if (use != null && guardBefore(access) == null && hierarchy.hasElementGuards(owner)) {
          guardElement(use, owner);
        } else if (!early.contains(access)) {
          ensureGuard(access, owner);
        }
      }
    }
    if (changed) {
      method.maxStack += EXTRA_STACK;
    }
    return changed;
  }

  private void ensureGuard(FieldInsnNode access, ClassShape owner) {
    MethodInsnNode guard = guardBefore(access);
    if (guard == null) {
      for (int opcode : copyOwnerToTop(access)) {
        insertBefore(access, new InsnNode(opcode));
      }
      insertBefore(access, guardCall(guardName(access), access, owner));
      return;
    }
    String descriptor = EnhancedNames.guardDescriptor(owner.name());
    String name = hierarchy.hasElementGuards(owner) ? guard.name : guardName(access);
    changed |= !guard.desc.equals(descriptor) || !guard.name.equals(name);
    guard.desc = descriptor;
    guard.name = name;
  }

  /**
   * Guards the use of an array element. A store instruction reads the array from its field again,
   * since computing the index or the value may use other objects and so make the owner drop the
   * array.
   */
  private void guardElement(ElementUses.Use use, ClassShape owner) {
    FieldInsnNode access = use.access();
    insertBefore(access, new InsnNode(DUP));
    AbstractInsnNode store = use.store();
    if (store != null) {
      Type element = Type.getType(access.desc).getElementType();
      int value = firstFreeLocal;
      int index = value + 2;
      int object = index + 1 + use.slot();
      method.maxLocals = Math.max(method.maxLocals, object + 1);
      insertBefore(access, new VarInsnNode(ASTORE, object));
      insertBefore(access, new InsnNode(DUP));
      InsnList again = new InsnList();
      again.add(new VarInsnNode(element.getOpcode(ISTORE), value));
      again.add(new VarInsnNode(ISTORE, index));
      again.add(new InsnNode(POP));
      again.add(new VarInsnNode(ALOAD, object));
      again.add(new InsnNode(DUP));
      again.add(guardCall(EnhancedNames.ELEMENT_WRITE_GUARD + access.name, access, owner));
      again.add(new FieldInsnNode(GETFIELD, access.owner, access.name, access.desc));
      again.add(new VarInsnNode(ILOAD, index));
      again.add(new VarInsnNode(element.getOpcode(ILOAD), value));
      method.instructions.insertBefore(store, again);
    }
    insertBefore(access, guardCall(EnhancedNames.ELEMENT_READ_GUARD + access.name, access, owner));
  }

  /** Calls through the class that the access names: the declaring class may be inaccessible. */
  private static MethodInsnNode guardCall(String name, FieldInsnNode access, ClassShape owner) {
    String descriptor = EnhancedNames.guardDescriptor(owner.name());
    return new MethodInsnNode(INVOKESTATIC, access.owner, name, descriptor);
  }

  /** Removes the guard call of a field that is no longer stored. */
  private void dropGuard(FieldInsnNode access) {
    MethodInsnNode guard = guardBefore(access);
    if (guard != null) {
      method.instructions.set(guard, new InsnNode(POP));
      changed = true;
    }
  }

  private static @Nullable MethodInsnNode guardBefore(FieldInsnNode access) {
    return access.getPrevious() instanceof MethodInsnNode call
            && (call.name.equals(guardName(access))
                || call.name.equals(EnhancedNames.ELEMENT_READ_GUARD + access.name)
                || call.name.equals(EnhancedNames.ELEMENT_WRITE_GUARD + access.name))
        ? call
        : null;
  }

  private static String guardName(FieldInsnNode access) {
    return (access.getOpcode() == GETFIELD ? EnhancedNames.READ_GUARD : EnhancedNames.WRITE_GUARD)
        + access.name;
  }

  private static int[] copyOwnerToTop(FieldInsnNode access) {
    if (access.getOpcode() == GETFIELD) {
      return new int[] {DUP};
    }
    return Type.getType(access.desc).getSize() == 1
        ? new int[] {DUP2, POP}
        : new int[] {DUP2_X1, POP2, DUP_X2};
  }

  boolean assignsNewCollection(FieldInsnNode access) {
    if (access.getOpcode() != PUTFIELD) {
      return false;
    }
    AbstractInsnNode previous = access.getPrevious();
    while (previous instanceof LineNumberNode
        || (previous instanceof LabelNode label && !isJumpTarget(label))) {
      previous = previous.getPrevious();
    }
    return previous instanceof MethodInsnNode call
        && call.name.equals("<init>")
        && TRACKED_COLLECTIONS.contains(call.owner)
        && hierarchy.isInterface(Type.getType(access.desc).getInternalName());
  }

  private boolean isJumpTarget(LabelNode label) {
    for (AbstractInsnNode instruction : method.instructions) {
      if ((instruction instanceof JumpInsnNode jump && jump.label.equals(label))
          || (instruction instanceof TableSwitchInsnNode table
              && (table.dflt.equals(label) || table.labels.contains(label)))
          || (instruction instanceof LookupSwitchInsnNode lookup
              && (lookup.dflt.equals(label) || lookup.labels.contains(label)))) {
        return true;
      }
    }
    return false;
  }

  private void track(FieldInsnNode access) {
    Type declared = Type.getType(access.desc);
    String descriptor = "(Ljava/lang/Object;Ljava/lang/Class;)Ljava/lang/Object;";
    insertBefore(access, new LdcInsnNode(declared));
    insertBefore(
        access, new MethodInsnNode(INVOKESTATIC, EnhancedNames.HOOKS, "track", descriptor));
    insertBefore(access, new TypeInsnNode(CHECKCAST, declared.getInternalName()));
  }

  private void insertBefore(FieldInsnNode access, AbstractInsnNode instruction) {
    method.instructions.insertBefore(access, instruction);
    changed = true;
  }

  /**
   * Finds the writes to an uninitialized {@code this}, which has no traps yet and cannot be passed
   * to a guard. Position alone does not tell: the arguments of {@code super(...)} may write to
   * another instance of the same class.
   */
  private Set<AbstractInsnNode> writesToUninitializedThis() {
    if (!method.name.equals("<init>") || !hierarchy.isPersistent()) {
      return Set.of();
    }
    Set<AbstractInsnNode> writes = new HashSet<>();
    AnalyzerAdapter frame =
        new AnalyzerAdapter(hierarchy.self().name(), method.access, method.name, method.desc, null);
    for (AbstractInsnNode instruction : method.instructions) {
      if (instruction instanceof FieldInsnNode access
          && access.getOpcode() == PUTFIELD
          && frame.stack != null) {
        int owner = frame.stack.size() - 1 - Type.getType(access.desc).getSize();
        if (UNINITIALIZED_THIS.equals(frame.stack.get(owner))) {
          writes.add(access);
        }
      }
      instruction.accept(frame);
    }
    return writes;
  }
}
