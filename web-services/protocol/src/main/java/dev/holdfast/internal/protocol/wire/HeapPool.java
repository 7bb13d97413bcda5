package dev.holdfast.internal.protocol.wire;

import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.StoreException;

/**
 * The heap that the bodies of all requests in progress may take together. Thread-safe.
 *
 * <p>Nobody waits, since a request that waited would keep what it has read. One that is refused
 * gives its share back in the same step, so of any crowd at least one gets through.
 */
public final class HeapPool {
  /** What a request may take without asking, so that large ones never keep small ones out. */
  static final int FREE_BYTES = 128 << 10;

  private final long capacity;
  private long taken;

  public HeapPool(long capacity) {
    this.capacity = capacity;
  }

  /** A quarter of this JVM's heap. */
  public static HeapPool ofHeap() {
    return new HeapPool(Runtime.getRuntime().maxMemory() / 4);
  }

  /** An empty share, for one request. */
  public Share share() {
    return new Share();
  }

  /** One request's part of the pool. One thread grows it; any may give it back. */
  public final class Share {
    private volatile long size;

    private Share() {}

    /** What one request may hold, even if it is alone. */
    public long limit() {
      return capacity;
    }

    /** Grows to at least this size or the whole pool, or else is {@link ErrorCode#TOO_MANY}. */
    public void growTo(long bytes) {
      if (bytes <= size + FREE_BYTES || size == capacity) {
        return;
      }
      long wanted = Math.min(bytes, capacity);
      synchronized (HeapPool.this) {
        if (taken - size + wanted <= capacity) {
          taken += wanted - size;
          size = wanted;
          return;
        }
        release();
      }
      throw new StoreException(
          ErrorCode.TOO_MANY,
          "the server is at its limit of %d MiB in memory for the bodies of all requests, a quarter of the heap; try again, or send fewer large requests at a time"
              .formatted(capacity >> 20));
    }

    /** Whether the pool is more than half taken. */
    public boolean isCrowded() {
      synchronized (HeapPool.this) {
        return taken > capacity / 2;
      }
    }

    public void shrinkTo(long bytes) {
      if (bytes < size) {
        synchronized (HeapPool.this) {
          long kept = Math.min(bytes, size);
          taken -= size - kept;
          size = kept;
        }
      }
    }

    public void release() {
      shrinkTo(0);
    }
  }
}
