package dev.holdfast.internal.client.workspace;

/**
 * What comparing faded values has cost. Most of them are garbage, but a JVM with room to spare may
 * not find out for days, while every commit compares them. Not thread-safe.
 */
final class FadedCost {
  /** Comparing less than this takes about as long as a commit does anyway. */
  private static final long CHEAP_BYTES = 1 << 20;

  /** Comparing the heap's size so many times over takes well longer than collecting the heap. */
  private static final int HEAPS_PER_COLLECTION = 8;

  /** Of the faded ones that outlived the last collection that was asked for. */
  private long survivingBytes;

  private long comparedInDoubtBytes;

  /** Counts one more comparison, and returns whether a collection would have cost less by now. */
  boolean outweighsCollectionAfter(long fadedBytes) {
    survivingBytes = Math.min(survivingBytes, fadedBytes);
    if (fadedBytes - survivingBytes < CHEAP_BYTES) {
      return false;
    }
    comparedInDoubtBytes += fadedBytes - survivingBytes;
    Runtime runtime = Runtime.getRuntime();
    long heapBytes = runtime.totalMemory() - runtime.freeMemory();
    return comparedInDoubtBytes > HEAPS_PER_COLLECTION * heapBytes;
  }

  /** Starts anew, with what a collection has left. */
  void collected(long fadedBytes) {
    survivingBytes = fadedBytes;
    comparedInDoubtBytes = 0;
  }
}
