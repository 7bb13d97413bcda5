package dev.holdfast.internal.server.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.protocol.wire.HeapPool;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class SlowClientsTest {
  private final AtomicLong nanos = new AtomicLong();
  private final SlowClients slowClients = new SlowClients(nanos::get);
  private final HeapPool pool = new HeapPool(1 << 20, slowClients::endHolders);
  private final Semaphore blocked = new Semaphore(0);
  private final Semaphore sent = new Semaphore(0);

  @Test
  void aStalledUploadEndsOnlyWhenItsShareIsMissed() {
    HeapPool.Share share = pool.share();
    share.growTo(1 << 20);
    CompletableFuture<String> upload = upload(share, 1);

    nanos.addAndGet(SlowClients.PATIENCE.toNanos() - 1);
    missRoom();
    // A trickle is no progress.
    sent.release();
    blocked.acquireUninterruptibly();
    nanos.incrementAndGet();
    missRoom();

    assertThat(upload.join()).isEqualTo("ended");
  }

  @Test
  void oneThatHoldsNoHeapOrMakesProgressGoesOn() {
    pool.share().growTo(1 << 20);
    CompletableFuture<String> upload = upload(pool.share(), 64 << 10);

    nanos.addAndGet(SlowClients.PATIENCE.toNanos());
    missRoom();
    sent.release();
    blocked.acquireUninterruptibly();
    slowClients.endAll();
    sent.release();

    assertThat(upload.join()).isEqualTo("read");
  }

  private void missRoom() {
    assertThatThrownBy(() -> pool.share().growTo(1 << 20)).hasMessageContaining("limit");
  }

  /** Reads twice, and returns when the first read waits. */
  private CompletableFuture<String> upload(HeapPool.Share share, int bytesPerRead) {
    InputStream client =
        new ByteArrayInputStream(new byte[0]) {
          @Override
          public synchronized int read(byte[] into, int offset, int length) {
            blocked.release();
            try {
              sent.acquire();
            } catch (InterruptedException e) {
              Thread.currentThread().interrupt();
            }
            return length;
          }
        };
    InputStream body = slowClients.watch(client, share);
    CompletableFuture<String> outcome =
        CompletableFuture.supplyAsync(
            () -> {
              try {
                int read = body.read(new byte[bytesPerRead]) + body.read(new byte[bytesPerRead]);
                return read == 2 * bytesPerRead ? "read" : "cut";
              } catch (IOException e) {
                return Thread.currentThread().isInterrupted() ? "still interrupted" : "ended";
              }
            });
    blocked.acquireUninterruptibly();
    return outcome;
  }
}
