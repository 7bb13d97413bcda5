package dev.holdfast.internal.engine.format;

import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Decides which records stay in the larger arrays that they came in, such as a storage's pages.
 * That saves a copy, but keeps the whole array in memory, so those arrays together may be only
 * twice the size of the records. Not thread-safe.
 */
public final class SharedArrays {
  private static final int FIRST_CREDIT_BYTES = 128 << 10;

  private @Nullable Set<byte[]> kept;
  private byte @Nullable [] last;
  private long creditBytes = FIRST_CREDIT_BYTES;

  /** Whether the next record, which is a part of this array, should stay there uncopied. */
  public boolean keeps(byte[] array, int recordBytes) {
    if (array.length == recordBytes) {
      return true;
    }
    creditBytes += 2L * recordBytes;
    return array == last || admits(array);
  }

  private boolean admits(byte[] array) {
    if (kept == null) {
      kept = Collections.newSetFromMap(new IdentityHashMap<>(2));
    }
    if (creditBytes >= array.length && kept.add(array)) {
      creditBytes -= array.length;
    } else if (!kept.contains(array)) {
      return false;
    }
    last = array;
    return true;
  }
}
