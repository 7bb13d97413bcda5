package dev.holdfast.internal.server.http;

import dev.holdfast.internal.protocol.wire.HeapPool;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Tracks the requests that wait for a slow client. Such a request may wait long, but is ended if
 * other requests are refused for lack of the heap or the place that it holds. Thread-safe.
 */
public final class SlowClients {
  /** A client has stalled if it takes this long to move {@link #PROGRESS_BYTES}. */
  static final Duration PATIENCE = Duration.ofSeconds(10);

  private static final int PROGRESS_BYTES = 16 << 10;

  private interface Step {
    /** Returns the number of bytes moved. */
    int run() throws IOException;
  }

  private final LongSupplier nanoTime;
  private final Set<Watch> waiting = ConcurrentHashMap.newKeySet();

  SlowClients(LongSupplier nanoTime) {
    this.nanoTime = nanoTime;
  }

  InputStream watch(InputStream body, HeapPool.Share share) {
    Watch watch = new Watch(share);
    return new InputStream() {
      @Override
      public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
      }

      @Override
      public int read(byte[] into, int offset, int length) throws IOException {
        return watch.during(() -> body.read(into, offset, length));
      }
    };
  }

  OutputStream watch(OutputStream answer, HeapPool.Share share) {
    Watch watch = new Watch(share);
    return new FilterOutputStream(answer) {
      @Override
      public void write(byte[] bytes, int offset, int length) throws IOException {
        // The bytes go in slices, since progress shows only when a write returns.
        for (int done = 0; done < length; done += PROGRESS_BYTES) {
          int start = offset + done;
          int count = Math.min(length - done, PROGRESS_BYTES);
          watch.during(
              () -> {
                answer.write(bytes, start, count);
                return count;
              });
        }
      }

      @Override
      public void flush() throws IOException {
        watch.during(
            () -> {
              answer.flush();
              return 0;
            });
      }
    };
  }

  /** Ends the stalled requests that hold heap. */
  void endHolders() {
    waiting.stream().filter(watch -> !watch.share.isEmpty()).forEach(Watch::endIfStalled);
  }

  void endAll() {
    waiting.forEach(Watch::endIfStalled);
  }

  private final class Watch {
    private final HeapPool.Share share;
    private @Nullable Thread blocked;
    private long blockedAtNanos;
    private long waitedNanos;
    private long bytes;
    private volatile boolean ended;

    Watch(HeapPool.Share share) {
      this.share = share;
    }

    int during(Step step) throws IOException {
      int moved = 0;
      begin();
      try {
        moved = step.run();
      } finally {
        end(moved);
      }
      checkNotEnded();
      return moved;
    }

    private synchronized void begin() throws IOException {
      checkNotEnded();
      blocked = Thread.currentThread();
      blockedAtNanos = nanoTime.getAsLong();
      waiting.add(this);
    }

    private synchronized void end(int moved) {
      waiting.remove(this);
      blocked = null;
      bytes += Math.max(moved, 0);
      waitedNanos =
          bytes < PROGRESS_BYTES ? waitedNanos + nanoTime.getAsLong() - blockedAtNanos : 0;
      bytes %= PROGRESS_BYTES;
      if (ended) {
        // The interrupt must not reach the storage, or the thread's next request.
        Thread.interrupted();
      }
    }

    private synchronized void endIfStalled() {
      if (blocked != null
          && waitedNanos + nanoTime.getAsLong() - blockedAtNanos >= PATIENCE.toNanos()) {
        ended = true;
        blocked.interrupt();
      }
    }

    private void checkNotEnded() throws IOException {
      if (ended) {
        throw new IOException("the client stalled while others needed its place");
      }
    }
  }
}
