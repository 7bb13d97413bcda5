package dev.holdfast.internal.engine.keys;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import java.util.Arrays;
import java.util.List;

/**
 * For each page of a run, a key above those of the page before and not above its own. The first is
 * the run's first key. They lie in one array, which a search finds in the processor's cache.
 * Immutable.
 */
final class Fences {

  private final byte[] bytes;

  /** Where each fence starts, and then where the last ends. */
  private final int[] starts;

  Fences(List<byte[]> fences) {
    ByteSink all = new ByteSink(fences.stream().mapToInt(fence -> fence.length).sum());
    starts = new int[fences.size() + 1];
    for (int page = 0; page < fences.size(); page++) {
      starts[page + 1] = all.putRaw(fences.get(page)).size();
    }
    bytes = all.array();
  }

  static Fences readFrom(ByteSource in) {
    return new Fences(in.nextList(ByteSource::nextBytes));
  }

  ByteSink writeTo(ByteSink out) {
    out.putUnsigned(size());
    for (int page = 0; page < size(); page++) {
      int length = starts[page + 1] - starts[page];
      out.putUnsigned(length).putRaw(bytes, starts[page], length);
    }
    return out;
  }

  int size() {
    return starts.length - 1;
  }

  /** Whether all keys of a page, and of those after it, are at least this key. */
  boolean isAtLeast(int page, byte[] key) {
    return compare(page, key) >= 0;
  }

  /** Returns the page where a key belongs. */
  int pageOf(byte[] key) {
    int low = 0;
    for (int high = size() - 1; low < high; ) {
      int middle = (low + high + 1) >>> 1;
      if (compare(middle, key) <= 0) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return low;
  }

  private int compare(int page, byte[] key) {
    return Arrays.compareUnsigned(bytes, starts[page], starts[page + 1], key, 0, key.length);
  }
}
