package dev.holdfast.internal.server.http;

import dev.holdfast.internal.jdk.DaemonThreads;
import dev.holdfast.internal.protocol.wire.HeapPool;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.store.error.StoreException;
import jakarta.annotation.PreDestroy;
import jakarta.annotation.Priority;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.ws.rs.container.AsyncResponse;
import java.io.IOException;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Keeps calls that can take minutes from using up the request threads or the heap. Thread-safe. */
@ApplicationScoped
public class LongCalls {
  static final int TRANSFERS = 32;
  static final int WORKERS = 2;
  static final int WAITING = 64;
  private static final int GRACE_SECONDS = 2;
  private static final int INTERRUPTS = 20;

  /** Work that needs its request's thread, since it reads or writes the connection. */
  @FunctionalInterface
  public interface Transfer<T> {
    T run() throws IOException;
  }

  /** The heap that one waiting connection takes, roughly. Together they get a third of the heap. */
  private static final long WAITER_BYTES = 40 << 10;

  private final int mostWaiters =
      (int) Math.min(Runtime.getRuntime().maxMemory() / 3 / WAITER_BYTES, Integer.MAX_VALUE);
  private final Semaphore waiters = new Semaphore(mostWaiters);
  private final SlowClients slowClients = new SlowClients(System::nanoTime);
  private final HeapPool pool = HeapPool.ofHeap(slowClients::endHolders);
  private final Semaphore transfers = new Semaphore(TRANSFERS);
  private final ExecutorService answerers = Executors.newCachedThreadPool(named("holdfast-answer"));
  private final ExecutorService workers =
      new ThreadPoolExecutor(
          WORKERS,
          WORKERS,
          0,
          TimeUnit.SECONDS,
          new ArrayBlockingQueue<>(WAITING),
          named("holdfast-long-call"));

  /** Runs a transfer on the caller's thread, unless too many are running already. */
  public <T> T transfer(Transfer<T> transfer) throws IOException {
    beginTransfer();
    try {
      return transfer.run();
    } finally {
      endTransfer();
    }
  }

  void beginTransfer() {
    if (!transfers.tryAcquire()) {
      slowClients.endAll();
      throw tooMany(
          TRANSFERS
              + " searches, imports, exports, documents, blobs, undos, erasures, backups and restores at a time");
    }
  }

  void endTransfer() {
    transfers.release();
  }

  /** Starts a wait for changes, unless too many clients of any service wait already. */
  @SuppressWarnings("FutureReturnValueIgnored") // only tidies up
  public <T> CompletableFuture<T> admitWait(Supplier<CompletableFuture<T>> start) {
    if (!waiters.tryAcquire()) {
      throw tooMany(mostWaiters + " clients that wait for changes, which its heap sets");
    }
    CompletableFuture<T> wait;
    try {
      wait = start.get();
    } catch (RuntimeException | Error e) {
      waiters.release();
      throw e;
    }
    wait.whenComplete((answer, failure) -> waiters.release());
    return wait;
  }

  SlowClients slowClients() {
    return slowClients;
  }

  public HeapPool pool() {
    return pool;
  }

  /** Queues work for a worker thread. */
  public <T> CompletableFuture<T> submit(Supplier<T> work) {
    try {
      return CompletableFuture.supplyAsync(work, workers);
    } catch (RejectedExecutionException e) {
      throw tooMany(WAITING + " waiting verifications and searches for retainers");
    }
  }

  /** Answers when the outcome is ready, on another thread than the one that completes it. */
  @SuppressWarnings("FutureReturnValueIgnored") // the failure goes to the client
  public <T> void answer(
      AsyncResponse response, MessageCodec<T> codec, CompletableFuture<T> outcome) {
    outcome.whenCompleteAsync(
        (message, failure) -> {
          if (failure == null) {
            response.resume(new Reply<>(codec, message));
          } else {
            response.resume(Problems.response(Problems.of(failure)));
          }
        },
        answerers);
  }

  /** The threads that write to clients. A client that does not read blocks only its own thread. */
  public Executor answerers() {
    return answerers;
  }

  void stopping(@Observes @Priority(ServerStopping.FINISH_ANSWERS) ServerStopping event) {
    stop();
  }

  /** Remaining work ends by itself as its store closes, and gets a moment to send its answer. */
  @PreDestroy
  void stop() {
    end(workers);
    end(answerers);
  }

  private static void end(ExecutorService threads) {
    threads.shutdown();
    try {
      boolean ended = threads.awaitTermination(GRACE_SECONDS, TimeUnit.SECONDS);
      // After its write is interrupted, ending the response to a stalled client blocks once more.
      for (int i = 0; !ended && i < INTERRUPTS; i++) {
        threads.shutdownNow();
        ended = threads.awaitTermination(100, TimeUnit.MILLISECONDS);
      }
    } catch (InterruptedException e) {
      threads.shutdownNow();
      Thread.currentThread().interrupt();
    }
  }

  private static StoreException tooMany(String limit) {
    return StoreException.tooMany(
        "the server is at its limit of " + limit + "; try again when one has ended");
  }

  private static ThreadFactory named(String name) {
    return work -> {
      Thread thread = new DaemonThreads(name).newThread(work);
      // GlassFish finds the application by this loader, and the creating thread may have another.
      thread.setContextClassLoader(LongCalls.class.getClassLoader());
      return thread;
    };
  }
}
