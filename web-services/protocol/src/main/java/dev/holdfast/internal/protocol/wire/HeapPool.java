package dev.holdfast.internal.protocol.wire;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.concurrent.TimeUnit;

/**
 * The heap that the bodies and answers of all requests in progress may take together. Thread-safe.
 *
 * <p>A request waits only while it holds nothing. A refused request gives its share back in the
 * same step, so at least one of any competing requests succeeds.
 */
public final class HeapPool {
  /** The bytes that a request may use beyond its share, so small requests are never kept out. */
  static final int FREE_BYTES = 128 << 10;

  /** The limit on waiting requests, each of which blocks a request thread. */
  private static final int MOST_WAITING = 32;

  private static final long WAIT_SECONDS = 30;

  private final long capacity;
  private final Runnable onShortage;
  private long taken;
  private int waiting;

  public HeapPool(long capacity) {
    this(capacity, () -> {});
  }

  /** Creates a pool that runs {@code onShortage} whenever a share finds no room. */
  public HeapPool(long capacity, Runnable onShortage) {
    this.capacity = capacity;
    this.onShortage = onShortage;
  }

  /** Returns a pool of a quarter of this JVM's heap. */
  public static HeapPool ofHeap() {
    return ofHeap(() -> {});
  }

  public static HeapPool ofHeap(Runnable onShortage) {
    return new HeapPool(Runtime.getRuntime().maxMemory() / 4, onShortage);
  }

  /** Returns an empty share for one request. */
  public Share share() {
    return new Share();
  }

  /** One request's part of the pool. One thread grows the share; any thread may release it. */
  public final class Share {
    private volatile long size;

    private Share() {}

    /** Returns the most bytes that one request may hold, even if it is alone. */
    public long limit() {
      return capacity;
    }

    /** Grows to this size or the whole pool, or releases and throws {@link ErrorCode#TOO_MANY}. */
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

    /** Like {@link #growTo}, but returns false and keeps the share if there is no room. */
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

    /** Like {@link #growTo}, but if there is no room, releases the share and waits a while. */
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

    /** Returns whether more than half of the pool is taken. */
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
      return StoreException.tooMany(
          "the server is at its limit of %d MiB in memory for the bodies of all requests and answers, a quarter of the heap; try again, or send fewer large requests at a time"
              .formatted(capacity >> 20));
    }
  }
}
