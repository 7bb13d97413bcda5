package dev.holdfast.internal.xodus;

import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;

/**
 * The arrays for the values of one write after another. Xodus needs each until its commit, and a
 * bulk load would otherwise make as much garbage here as it stores. For the thread that writes.
 */
final class ValueArrays {
  private static final int MOST_KEPT = 512;

  /** Weak, so that an idle store gives them back. */
  private WeakReference<List<byte[]>> kept = new WeakReference<>(null);

  /** The last write is over, and the next may use its arrays. */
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
