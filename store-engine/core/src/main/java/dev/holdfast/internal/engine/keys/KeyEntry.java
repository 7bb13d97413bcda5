package dev.holdfast.internal.engine.keys;

import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A key and its value. Nobody changes the arrays.
 *
 * @param stored null if the key was deleted, which hides it in older runs
 */
@SuppressWarnings("ArrayRecordComponent") // never compared
public record KeyEntry(byte[] key, byte @Nullable [] stored) {

  static final byte[] NO_BYTES = {};

  /** The value of a key that is not deleted. */
  public byte[] value() {
    return Objects.requireNonNull(stored);
  }

  /** Returns the lowest key after all that start with this prefix, which is not all ones. */
  public static byte[] endOfPrefix(byte[] prefix) {
    int length = prefix.length;
    while (prefix[length - 1] == -1) {
      length--;
    }
    byte[] end = Arrays.copyOf(prefix, length);
    end[length - 1]++;
    return end;
  }
}
