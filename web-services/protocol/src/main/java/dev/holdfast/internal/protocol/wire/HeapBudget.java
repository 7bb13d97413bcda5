package dev.holdfast.internal.protocol.wire;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;

/**
 * Estimates the heap that what was read takes, since a few megabytes of tiny values can decode to
 * gigabytes, and takes it from a share of a {@link HeapPool}. Not thread-safe.
 */
public final class HeapBudget {
  /** Roughly what one value or map entry costs, apart from its text. */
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

  /** The estimate, in bytes. */
  public long held() {
    return held;
  }

  /** Notes that all that was read since {@link #held} gave this mark has been dropped. */
  void releaseTo(long mark) {
    held = mark;
  }

  /**
   * Notes that all that was read since the mark has been handed on to a batch, and returns its
   * size. It stays in the share until {@link #batchStored}.
   */
  public long batchFrom(long mark) {
    long bytes = held - mark;
    held = mark;
    batched += bytes;
    return bytes;
  }

  /** Gives back a batch of this size. */
  public void batchStored(long bytes) {
    batched -= bytes;
    share.shrinkTo(held + batched);
  }

  /** Whether other requests need the room that a batch takes. */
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

  /** The input for the parser, which makes room for a long token while that is still arriving. */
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
