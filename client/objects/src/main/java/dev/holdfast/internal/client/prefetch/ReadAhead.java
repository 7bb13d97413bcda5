package dev.holdfast.internal.client.prefetch;

import dev.holdfast.internal.client.cache.FetchedRecords;
import dev.holdfast.internal.client.cache.HeldReferences;
import dev.holdfast.internal.client.registration.ClientRegistration;
import dev.holdfast.internal.jdk.DaemonThreads;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One thread that fetches into the shared cache while the program works. It counts as a holder, so
 * that no report overtakes an answer that is on its way into the cache. Thread-safe.
 */
public final class ReadAhead implements ClientRegistration.Holder {
  private final ReentrantLock lock = new ReentrantLock();
  private final AtomicInteger unfinished = new AtomicInteger();
  private final ThreadPoolExecutor thread =
      new ThreadPoolExecutor(
          0,
          1,
          10,
          TimeUnit.SECONDS,
          new LinkedBlockingQueue<>(),
          new DaemonThreads("holdfast-read-ahead"));

  /** Whether another fetch would have to queue, which is slower than the program's own fetch. */
  public boolean isBusy() {
    return unfinished.get() > 0;
  }

  /** Starts a fetch on the thread. Returns null after {@link #close}. */
  public @Nullable CompletableFuture<FetchedRecords> start(Supplier<FetchedRecords> fetch) {
    unfinished.incrementAndGet();
    try {
      return CompletableFuture.supplyAsync(() -> run(fetch), thread);
    } catch (RejectedExecutionException closed) {
      return null;
    }
  }

  public void close() {
    thread.shutdown();
  }

  @Override
  public ReentrantLock lock() {
    return lock;
  }

  @Override
  public void addHeldTo(HeldReferences held) {
    // The fetched objects are in the cache, which is reported separately.
  }

  private FetchedRecords run(Supplier<FetchedRecords> fetch) {
    lock.lock();
    try {
      return fetch.get();
    } finally {
      lock.unlock();
      unfinished.decrementAndGet();
    }
  }
}
