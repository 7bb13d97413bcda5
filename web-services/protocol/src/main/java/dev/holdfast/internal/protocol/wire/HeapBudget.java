package dev.holdfast.internal.protocol.wire;

/**
 * Estimates the heap that what was read takes, since a few megabytes of tiny values can decode to
 * gigabytes. Not thread-safe.
 */
public final class HeapBudget {
  /** Roughly what one value or map entry costs, apart from its text. */
  static final int ITEM_BYTES = 32;

  private final long limit;
  private long held;

  HeapBudget(long limit) {
    this.limit = limit;
  }

  /** The estimate, in bytes. */
  public long held() {
    return held;
  }

  /**
   * Notes that all that was read since {@link #held} gave this mark has been handed on, and returns
   * its size.
   */
  public long releaseTo(long mark) {
    long released = held - mark;
    held = mark;
    return released;
  }

  void charge(long bytes, WireReader in) {
    held += bytes;
    if (held > limit) {
      throw in.tooLarge(
          "the values are over the limit of "
              + (limit >> 20)
              + " MiB in memory, a quarter of the heap; split them over more objects or requests");
    }
  }
}
