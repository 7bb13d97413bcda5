package dev.holdfast.internal.protocol.wire;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.concurrent.TimeUnit;

/**
 * The heap that the bodies and answers of all requests in progress may take together. Thread-safe.
 *
 * <p>Only a request that holds nothing waits. One that is refused gives its share back in the same
 * step, so of any crowd at least one gets through.
 */
public final class HeapPool {
  /** What a request may take without asking, so that large ones never keep small ones out. */
  static final int FREE_BYTES = 128 << 10;

  /** Each takes a request thread. */
  private static final int MOST_WAITING = 32;

  private static final long WAIT_SECONDS = 30;

  private final long capacity;
  private final Runnable onShortage;
  private long taken;
  private int waiting;

  public HeapPool(long capacity) {
    this(capacity, () -> {});
  }

  /**
   * @param onShortage runs whenever a share finds no room
   */
  public HeapPool(long capacity, Runnable onShortage) {
    this.capacity = capacity;
    this.onShortage = onShortage;
  }

  /** A quarter of this JVM's heap. */
  public static HeapPool ofHeap() {
    return ofHeap(() -> {});
  }

  public static HeapPool ofHeap(Runnable onShortage) {
    return new HeapPool(Runtime.getRuntime().maxMemory() / 4, onShortage);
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
      if (isEnoughFor(bytes)) {
        return;
      }
      synchronized (HeapPool.this) {
        if (tryGrowTo(bytes)) {
          return;
        }
        release();
      }
      onShortage.run();
      throw refusal();
    }

    /** As {@link #growTo}, but returns false and keeps what it has. */
    public boolean tryGrowTo(long bytes) {
      if (isEnoughFor(bytes)) {
        return true;
      }
      long wanted = Math.min(bytes, capacity);
      synchronized (HeapPool.this) {
        boolean fits = taken - size + wanted <= capacity;
        if (fits) {
          taken += wanted - size;
          size = wanted;
        }
        return fits;
      }
    }

    /** As {@link #growTo}, but it gives back what it has and waits a while for room. */
    public void await(long bytes) {
      long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(WAIT_SECONDS);
      synchronized (HeapPool.this) {
        waiting++;
        try {
          while (!tryGrowTo(bytes)) {
            release();
            onShortage.run();
            if (waiting > MOST_WAITING || deadline - System.nanoTime() < 0) {
              throw refusal();
            }
            HeapPool.this.wait(TimeUnit.SECONDS.toMillis(1));
          }
        } catch (InterruptedException e) {
          Thread.currentThread().interrupt();
          throw refusal();
        } finally {
          waiting--;
        }
      }
    }

    public boolean isEmpty() {
      return size == 0;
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
          HeapPool.this.notifyAll();
        }
      }
    }

    public void release() {
      shrinkTo(0);
    }

    private boolean isEnoughFor(long bytes) {
      return bytes <= size + FREE_BYTES || size == capacity;
    }

    private StoreException refusal() {
      return new StoreException(
          ErrorCode.TOO_MANY,
          "the server is at its limit of %d MiB in memory for the bodies of all requests and answers, a quarter of the heap; try again, or send fewer large requests at a time"
              .formatted(capacity >> 20));
    }
  }
}
