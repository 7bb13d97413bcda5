package dev.holdfast.internal.client.instances;

import java.lang.reflect.Field;

/**
 * Tells whether a trap was sprung by an assignment to a field. The trap's mask does not: a change
 * to a collection that the field once had gives the same mask, and so does an assignment to another
 * field with the shared bit. Walking the stack is slow, so this is only for a field that has failed
 * to load. It needs nothing from the enhancer but the names that guards have always had.
 */
final class GuardCalls {
  private static final String GUARD = "holdfast$";
  private static final String WRITE_GUARD = GUARD + "write$";

  private GuardCalls() {}

  static boolean isAssigning(Field field) {
    return StackWalker.getInstance()
        .walk(frames -> frames.filter(frame -> frame.getMethodName().startsWith(GUARD)).findFirst())
        .filter(frame -> frame.getMethodName().equals(WRITE_GUARD + field.getName()))
        .filter(frame -> frame.getClassName().equals(field.getDeclaringClass().getName()))
        .isPresent();
  }
}
