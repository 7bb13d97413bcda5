package dev.holdfast.internal.enhancer;

import static org.objectweb.asm.Opcodes.ARRAYLENGTH;
import static org.objectweb.asm.Opcodes.DASTORE;
import static org.objectweb.asm.Opcodes.DUP2;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.IALOAD;
import static org.objectweb.asm.Opcodes.IASTORE;
import static org.objectweb.asm.Opcodes.JSR;
import static org.objectweb.asm.Opcodes.LASTORE;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.SALOAD;
import static org.objectweb.asm.Opcodes.SASTORE;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.commons.AnalyzerAdapter;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LookupSwitchInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TableSwitchInsnNode;

/**
 * Finds the places in one method that take an array from a field only to use its length or one
 * element, as {@code a.x[i]}, {@code a.x.length} and {@code a.x[i] = v} do. The array never gets
 * into the program's hands there, so the store need not lend it.
 */
final class ElementUses {
  /** Methods that run none of the program's code, which could replace the array meanwhile. */
  private static final Pattern HARMLESS_CALLS =
      Pattern.compile(
          "java/lang/(Math|StrictMath|Boolean|Byte|Character|Short|Integer|Long|Float|Double)\\..*"
              + "|java/lang/String\\.(length|charAt|hashCode)"
              + "|java/util/(Random|SplittableRandom|concurrent/ThreadLocalRandom)\\.next.*");

  /**
   * One use of a field's array.
   *
   * @param store the instruction that sets an element; null if no element is set
   * @param slot the array's position on the operand stack
   */
  record Use(FieldInsnNode access, @Nullable AbstractInsnNode store, int slot) {}

  /** Stands for a field's array on the simulated stack. */
  private static final class Taken {
    final FieldInsnNode access;
    final int slot;
    int copies = 1;

    Taken(FieldInsnNode access, int slot) {
      this.access = access;
      this.slot = slot;
    }
  }

  private final AnalyzerAdapter frame;
  private final List<Taken> open = new ArrayList<>();
  private final Map<FieldInsnNode, Use> uses = new HashMap<>();

  private ElementUses(String owner, MethodNode method) {
    this.frame = new AnalyzerAdapter(owner, method.access, method.name, method.desc, null);
  }

  static Map<FieldInsnNode, Use> in(String owner, MethodNode method) {
    ElementUses finder = new ElementUses(owner, method);
    boolean takesArray = false;
    for (AbstractInsnNode instruction : method.instructions) {
      if (instruction.getOpcode() == JSR) {
        return Map.of();
      }
      takesArray |= takesArray(instruction);
    }
    if (takesArray) {
      method.instructions.forEach(finder::follow);
    }
    return finder.uses;
  }

  /** Whether the type is a one-dimensional array. Reading a nested array would hand it out. */
  static boolean isFlatArray(String descriptor) {
    return descriptor.startsWith("[") && !descriptor.startsWith("[[");
  }

  private static boolean takesArray(AbstractInsnNode instruction) {
    return instruction instanceof FieldInsnNode access
        && access.getOpcode() == GETFIELD
        && isFlatArray(access.desc);
  }

  private void follow(AbstractInsnNode instruction) {
    if (frame.stack == null || interrupts(instruction)) {
      open.clear();
    }
    if (!open.isEmpty()) {
      noteUse(instruction);
    }
    instruction.accept(frame);
    if (frame.stack == null) {
      return;
    }
    // Any other instruction that copies or consumes the array might keep it.
    open.removeIf(taken -> Collections.frequency(frame.stack, taken) != taken.copies);
    if (takesArray(instruction)) {
      Taken taken = new Taken((FieldInsnNode) instruction, frame.stack.size() - 1);
      frame.stack.set(taken.slot, taken);
      open.add(taken);
    }
  }

  private void noteUse(AbstractInsnNode instruction) {
    int opcode = instruction.getOpcode();
    boolean stores = opcode >= IASTORE && opcode <= SASTORE;
    boolean copies = opcode == DUP2 && isLoad(instruction.getNext().getOpcode());
    int above;
    if (stores) {
      above = opcode == LASTORE || opcode == DASTORE ? 3 : 2;
    } else if (copies || isLoad(opcode)) {
      above = 1;
    } else if (opcode == ARRAYLENGTH) {
      above = 0;
    } else {
      return;
    }
    if (frame.stack.get(frame.stack.size() - 1 - above) instanceof Taken taken
        && open.contains(taken)) {
      taken.copies += copies ? 1 : -1;
      if (taken.copies == 0) {
        open.remove(taken);
        uses.put(taken.access, new Use(taken.access, stores ? instruction : null, taken.slot));
      }
    }
  }

  private static boolean isLoad(int opcode) {
    return opcode >= IALOAD && opcode <= SALOAD;
  }

  private static boolean interrupts(AbstractInsnNode instruction) {
    if (instruction instanceof MethodInsnNode call) {
      return !HARMLESS_CALLS.matcher(call.owner + "." + call.name).matches();
    }
    if (instruction instanceof FieldInsnNode access) {
      return access.getOpcode() == PUTFIELD && isFlatArray(access.desc);
    }
    return instruction instanceof FrameNode
        || instruction instanceof JumpInsnNode
        || instruction instanceof TableSwitchInsnNode
        || instruction instanceof LookupSwitchInsnNode
        || instruction instanceof InvokeDynamicInsnNode;
  }
}
