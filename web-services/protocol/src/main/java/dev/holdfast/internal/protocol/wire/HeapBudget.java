package dev.holdfast.internal.protocol.wire;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;

/**
 * Estimates the heap that decoded input takes, and charges it to a share of a {@link HeapPool}. A
 * few megabytes of tiny values can decode to gigabytes. Not thread-safe.
 */
public final class HeapBudget {
  /** The approximate cost of one value or map entry, apart from its text. */
  static final int ITEM_BYTES = 32;

  /** A text is in the parser's characters, in a builder and in a string before it is charged. */
  private static final int COPIES_IN_PARSER = 4;

  private final HeapPool.Share share;
  private long held;
  private long batched;
  private long unchargedInput;

  HeapBudget(HeapPool.Share share) {
    this.share = share;
  }

  /** A text counts as a string and again in UTF-8, since a commit holds both at once. */
  static long sizeOf(String text) {
    long encoded = text.length();
    boolean wide = false;
    for (int i = 0; i < text.length(); i++) {
      char next = text.charAt(i);
      if (next >= 0x80) {
        encoded += next < 0x800 ? 1 : 2;
        wide |= next > 0xff;
      }
    }
    return encoded + (wide ? 2L : 1L) * text.length();
  }

  /** Returns the estimate in bytes. Callers also use the result as a mark. */
  public long held() {
    return held;
  }

  /** Notes that everything read since {@link #held} returned this mark has been dropped. */
  void releaseTo(long mark) {
    held = mark;
  }

  /**
   * Notes that everything read since the mark has moved to a batch, and returns its size. Those
   * bytes stay charged to the share until {@link #batchStored}.
   */
  public long batchFrom(long mark) {
    long bytes = held - mark;
    held = mark;
    batched += bytes;
    return bytes;
  }

  /** Releases the bytes of a batch that has been stored. */
  public void batchStored(long bytes) {
    batched -= bytes;
    share.shrinkTo(held + batched);
  }

  /** Returns whether other requests need the room that a batch takes. */
  public boolean isCrowded() {
    return share.isCrowded();
  }

  void charge(long bytes, WireReader in) {
    held += bytes;
    unchargedInput = 0;
    if (held > share.limit()) {
      throw in.tooLarge(
          "the values are over the limit of "
              + (share.limit() >> 20)
              + " MiB in memory, a quarter of the heap; split them over more objects or requests");
    }
    share.growTo(held + batched);
  }

  /** Wraps the parser's input, so that a long token is charged while it is still arriving. */
  InputStream watch(InputStream input) {
    return new FilterInputStream(input) {
      @Override
      public int read(byte[] target, int offset, int length) throws IOException {
        int count = in.read(target, offset, length);
        unchargedInput += Math.max(count, 0);
        share.growTo(held + batched + COPIES_IN_PARSER * unchargedInput);
        return count;
      }
    };
  }
}
