package dev.holdfast.runtime;

import org.jspecify.annotations.Nullable;

/**
 * The two transient fields that the enhancer adds to the topmost persistent class.
 *
 * <p>Before each access to a stored field, enhanced code tests the field's bit in the traps, and
 * for a write also {@link #WRITE}. If any is set, it calls the {@link Trap}. Both fields are zero
 * in an object that is not stored.
 */
public interface Enhanced {
  /** The trap bit that every write tests. */
  long WRITE = 1;

  long holdfastTraps();

  void holdfastTraps(long traps);

  @Nullable Trap holdfastTrap();

  void holdfastTrap(@Nullable Trap trap);

  /** The bit of the field at a position, counted from 0 in the topmost class. Bit 63 is shared. */
  static long bit(int position) {
    return 1L << Math.min(position + 1, Long.SIZE - 1);
  }
}
