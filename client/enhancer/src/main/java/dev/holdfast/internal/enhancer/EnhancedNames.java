package dev.holdfast.internal.enhancer;

/**
 * The names of the client's types and of the members that enhancing adds. The client is itself
 * enhanced, so the enhancer can refer to it only by name.
 */
final class EnhancedNames {
  static final String PERSISTENT = "Ldev/holdfast/Persistent;";
  static final String STORED_FIELDS = "Ldev/holdfast/runtime/StoredFields;";
  static final String ADDED_GETTER = "Ldev/holdfast/runtime/AddedGetter;";
  static final String ENHANCED = "dev/holdfast/runtime/Enhanced";
  static final String TRAP = "dev/holdfast/runtime/Trap";
  static final String HOOKS = "dev/holdfast/runtime/Hooks";
  static final String OBJECT = "java/lang/Object";

  static final String ADDED = "holdfast$";
  static final String TRAPS_FIELD = ADDED + "traps";
  static final String TRAP_FIELD = ADDED + "trap";
  static final String READ_GUARD = ADDED + "read$";
  static final String WRITE_GUARD = ADDED + "write$";
  static final String ELEMENT_READ_GUARD = ADDED + "readElement$";
  static final String ELEMENT_WRITE_GUARD = ADDED + "writeElement$";
  static final String FILL = ADDED + "fill";
  static final String DETACH = ADDED + "detach";
  static final String TRAPS_ACCESSOR = "holdfastTraps";
  static final String TRAP_ACCESSOR = "holdfastTrap";

  private EnhancedNames() {}

  static String descriptor(String internalName) {
    return "L" + internalName + ";";
  }

  static String guardDescriptor(String declaringClass) {
    return "(" + descriptor(declaringClass) + ")V";
  }

  static String binary(String internalName) {
    return internalName.replace('/', '.');
  }

  static boolean isAccessor(String method) {
    return method.equals(TRAPS_ACCESSOR) || method.equals(TRAP_ACCESSOR);
  }

  /** Whether only the JDK may define the class, which is therefore never persistent. */
  static boolean isJdk(String internalName) {
    return internalName.startsWith("java/");
  }
}
