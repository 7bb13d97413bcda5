package dev.holdfast.internal.enhancer;

import java.util.Arrays;
import java.util.Optional;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Enhances one class file. Code that an earlier run added is brought up to date, since a superclass
 * may have been compiled again.
 */
final class ClassEnhancer {
  private static final int FIELD_REFERENCE = 9;
  private static final int METHOD_REFERENCE = 10;

  private ClassEnhancer() {}

  /** Returns the enhanced class file, or empty if the class needs no change. */
  static Optional<byte[]> enhance(byte[] classFile, Hierarchy hierarchy) {
    boolean persistent = hierarchy.isPersistent();
    if (!persistent && !hierarchy.self().enhanced() && !mayUseStoredFields(classFile, hierarchy)) {
      return Optional.empty();
    }
    if (persistent) {
      Restrictions.check(hierarchy);
    }
    ClassReader reader = new ClassReader(classFile);
    ClassNode type = new ClassNode();
    reader.accept(type, ClassReader.EXPAND_FRAMES);

    boolean changed = persistent || hierarchy.self().enhanced();
    if (hierarchy.self().enhanced()) {
      PersistentMembers.remove(type);
    }
    for (MethodNode method : type.methods) {
      changed |= new FieldAccesses(hierarchy, method).guard();
    }
    if (persistent) {
      // This comes first, since the default serialVersionUID depends on the members.
      new CopyGuards(type, hierarchy).protect();
      new PersistentMembers(type, hierarchy).add();
      new FieldGetters(type, hierarchy).add();
    } else {
      CopyGuards.unprotect(type);
    }
    if (!changed) {
      return Optional.empty();
    }
    // Starting from the old constant pool makes a second run give the same bytes.
    ClassWriter writer = new ClassWriter(reader, 0);
    type.accept(writer);
    byte[] enhanced = writer.toByteArray();
    return Arrays.equals(enhanced, classFile) ? Optional.empty() : Optional.of(enhanced);
  }

  /** Looks at the constant pool only, which spares most classes the parsing of their code. */
  private static boolean mayUseStoredFields(byte[] classFile, Hierarchy hierarchy) {
    ClassReader reader = ClassShape.reader(classFile);
    char[] buffer = new char[reader.getMaxStringLength()];
    for (int item = 1; item < reader.getItemCount(); item++) {
      int offset = reader.getItem(item);
      int tag = offset == 0 ? 0 : reader.readByte(offset - 1);
      if (tag != FIELD_REFERENCE && tag != METHOD_REFERENCE) {
        continue;
      }
      int nameAndType = reader.getItem(reader.readUnsignedShort(offset + 2));
      String name = reader.readUTF8(nameAndType, buffer);
      if (tag == METHOD_REFERENCE) {
        if (name.startsWith(EnhancedNames.ADDED)) {
          return true;
        }
      } else {
        String owner = reader.readClass(offset, buffer);
        String descriptor = reader.readUTF8(nameAndType + 2, buffer);
        if (hierarchy.storedFieldOwner(owner, name, descriptor) != null) {
          return true;
        }
      }
    }
    return false;
  }
}
