package dev.holdfast.internal.enhancer;

import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACONST_NULL;
import static org.objectweb.asm.Opcodes.ASM9;
import static org.objectweb.asm.Opcodes.CHECKCAST;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.PUTFIELD;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Type;
import org.objectweb.asm.signature.SignatureReader;
import org.objectweb.asm.signature.SignatureVisitor;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Refuses code through which data could change without the store being told at once: fields whose
 * values cannot report their changes, and assigned collections that the program may still hold.
 */
final class StrictMode {
  private static final Pattern IMMUTABLE =
      Pattern.compile(
          "java/lang/(String|Boolean|Byte|Character|Short|Integer|Long|Float|Double)"
              + "|java/math/Big(Decimal|Integer)|java/time/\\w+|java/net/URI"
              + "|java/util/(UUID|Locale|Currency|Optional(Int|Long|Double))");

  private static final Pattern TRACKED =
      Pattern.compile("java/util/(Collection|List|Queue|Deque|(Sorted|Navigable)?(Set|Map))");

  private static final Pattern GENERIC =
      Pattern.compile("java/util/Optional|dev/holdfast/Persistent(List|Map|Set)");

  private final Hierarchy hierarchy;
  private final List<String> problems = new ArrayList<>();

  private StrictMode(Hierarchy hierarchy) {
    this.hierarchy = hierarchy;
  }

  /** Returns one line for each fault of a class. */
  static List<String> problemsOf(byte[] classFile, Hierarchy hierarchy) {
    StrictMode mode = new StrictMode(hierarchy);
    if (hierarchy.isPersistent()) {
      hierarchy.self().fields().stream()
          .filter(ClassShape.Member::isStored)
          .forEach(mode::checkField);
    }
    ClassNode type = new ClassNode();
    ClassShape.reader(classFile).accept(type, ClassReader.SKIP_FRAMES);
    type.methods.forEach(mode::checkAssignments);
    return mode.problems;
  }

  private void checkField(ClassShape.Member field) {
    String untracked = untrackedIn(field.signature(), true, true, new HashSet<>());
    if (untracked != null) {
      problems.add(
          ("%s.%s can hold %s, which cannot report its changes; in strict mode, use an immutable"
                  + " value, a @Persistent class, or a field that is declared as a List, Set or Map of those")
              .formatted(hierarchy.self().binaryName(), field.name(), untracked));
    }
  }

  private void checkAssignments(MethodNode method) {
    for (AbstractInsnNode instruction : method.instructions) {
      if (instruction instanceof FieldInsnNode access
          && access.getOpcode() == PUTFIELD
          && TRACKED.matcher(Type.getType(access.desc).getInternalName()).matches()
          && hierarchy.storedFieldOwner(access.owner, access.name, access.desc) != null
          && !new FieldAccesses(hierarchy, method).assignsNewCollection(access)
          && !isSafe(sourceOf(access))) {
        problems.add(
            ("%s.%s assigns a collection from elsewhere to %s, and that cannot report its changes;"
                    + " in strict mode, assign a copy, such as new ArrayList<>(...) or List.copyOf(...)")
                .formatted(hierarchy.self().binaryName(), method.name, access.name));
      }
    }
  }

  /** Returns the instruction that produces the assigned value, skipping any guard call. */
  private static AbstractInsnNode sourceOf(FieldInsnNode access) {
    AbstractInsnNode source = access.getPrevious();
    if (source instanceof MethodInsnNode guard
        && guard.name.startsWith(EnhancedNames.WRITE_GUARD)) {
      source = source.getPrevious().getPrevious().getPrevious();
    }
    while (source.getOpcode() == CHECKCAST
        || source instanceof LineNumberNode
        || (source instanceof LabelNode && source.getNext() instanceof LineNumberNode)) {
      source = source.getPrevious();
    }
    return source;
  }

  private static boolean isSafe(AbstractInsnNode source) {
    return source.getOpcode() == ACONST_NULL
        || (source instanceof MethodInsnNode call
            && (call.owner.equals(EnhancedNames.HOOKS)
                || call.owner.startsWith("dev/holdfast/Persistent")
                || (TRACKED.matcher(call.owner).matches() && call.getOpcode() == INVOKESTATIC)));
  }

  /**
   * Describes a part of the type that cannot report its changes, or returns null if there is none.
   *
   * @param isField whether the value is directly in a field, the only place where collections are
   *     tracked
   * @param isOpen whether the type variables are unbound
   */
  private @Nullable String untrackedIn(
      String signature, boolean isField, boolean isOpen, Set<String> seen) {
    List<String> found = new ArrayList<>();
    new SignatureReader(signature)
        .acceptType(
            new SignatureVisitor(ASM9) {
              private boolean isOutermost = isField;

              @Override
              public SignatureVisitor visitArrayType() {
                found.add("an array");
                return this;
              }

              @Override
              public void visitTypeVariable(String name) {
                if (isOpen) {
                  found.add("any " + name);
                }
              }

              @Override
              public void visitTypeArgument() {
                found.add("any object");
              }

              @Override
              public void visitClassType(String name) {
                boolean isRaw = !signature.contains(name + "<");
                String untracked = untrackedInClass(name, isOutermost, isRaw, seen);
                isOutermost = false;
                if (untracked != null) {
                  found.add(untracked);
                }
              }
            });
    return found.isEmpty() ? null : found.get(0);
  }

  private @Nullable String untrackedInClass(
      String name, boolean isField, boolean isRaw, Set<String> seen) {
    if ((isField && TRACKED.matcher(name).matches()) || GENERIC.matcher(name).matches()) {
      return isRaw ? "any object" : null;
    }
    if (IMMUTABLE.matcher(name).matches() || !seen.add(name)) {
      return null;
    }
    ClassShape type = EnhancedNames.isJdk(name) ? null : hierarchy.find(name).orElse(null);
    if (type != null && (type.isEnum() || hierarchy.isPersistent(name))) {
      return null;
    }
    if (type == null || !isClosed(type)) {
      return "a " + EnhancedNames.binary(name);
    }
    return Stream.concat(
            type.permitted().stream().map(EnhancedNames::descriptor),
            type.fields().stream().map(ClassShape.Member::signature))
        .map(inner -> untrackedIn(inner, false, isRaw, seen))
        .filter(Objects::nonNull)
        .findFirst()
        .orElse(null);
  }

  /** Whether all subtypes and fields of the type are known, and none of the fields can be set. */
  private static boolean isClosed(ClassShape type) {
    return ((type.access() & ACC_FINAL) != 0 || !type.permitted().isEmpty())
        && (type.isRecord() || EnhancedNames.OBJECT.equals(type.superName()))
        && type.fields().stream().allMatch(field -> field.hasAny(ACC_FINAL));
  }
}
