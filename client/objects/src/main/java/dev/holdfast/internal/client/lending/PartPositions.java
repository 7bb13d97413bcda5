package dev.holdfast.internal.client.lending;

import dev.holdfast.internal.client.tracking.FieldBinding;
import dev.holdfast.store.Value;

/**
 * Names a place within a field's value by 64 bits: a polynomial of the steps that lead to it. An
 * encoder adds the steps from the inside out, and a decoder from the outside in.
 */
final class PartPositions {
  /** The place of the value itself. */
  static final long TOP = FieldBinding.TOP;

  static final long FACTOR = 0xD1B5_4A32_D192_ED03L;

  private PartPositions() {}

  static long step(int index) {
    return LentValueDigest.mix(1, index + 2L);
  }

  static long step(Value key, boolean isUnderKey) {
    return LentValueDigest.mix(LentValueDigest.of(key), isUnderKey ? 1 : 2);
  }
}
