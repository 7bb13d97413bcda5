package dev.holdfast.internal.xodus;

import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;

/**
 * Reuses the arrays of values from one write to the next. Xodus needs each array until its commit,
 * so a bulk load would otherwise make as much garbage as it stores. Only the writing thread uses
 * it.
 */
final class ValueArrays {
  private static final int MOST_KEPT = 512;

  /** Weak, so that an idle store gives the arrays back. */
  private WeakReference<List<byte[]>> kept = new WeakReference<>(null);

  /** Returns a supplier of arrays of at least a given length. The previous write must be over. */
  IntFunction<byte[]> nextWrite() {
    List<byte[]> earlier = kept.get();
    List<byte[]> arrays = earlier == null ? new ArrayList<>() : earlier;
    if (earlier == null) {
      kept = new WeakReference<>(arrays);
    }
    int[] used = {0};
    return bytes -> {
      int place = used[0]++;
      if (place >= MOST_KEPT) {
        return new byte[bytes];
      }
      if (place == arrays.size()) {
        arrays.add(new byte[bytes + bytes / 8]);
      } else if (arrays.get(place).length < bytes) {
        arrays.set(place, new byte[bytes + bytes / 8]);
      }
      return arrays.get(place);
    };
  }
}
