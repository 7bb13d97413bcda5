package dev.holdfast.internal.engine.state;

import static java.lang.System.Logger.Level.WARNING;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.Scheduler;
import dev.holdfast.internal.store.spi.StorageException;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The one place where a store changes. The writer validates the waiting jobs in order, writes them
 * as one batch, publishes the batch, and only then answers. Validating, writing and publishing are
 * separate tasks on its lane, so that a simulation can run anything between them. Thread-safe.
 */
public final class Writer {
  private static final System.Logger LOG = System.getLogger(Writer.class.getName());

  private static final Duration RECOVERY_INTERVAL = Duration.ofSeconds(1);

  /** A change. To refuse, a job throws a {@link StoreException} before it touches the batch. */
  @FunctionalInterface
  public interface Job<T> {
    T addTo(Batch batch);

    /** Returns a job for a change that has no result. It completes with true. */
    static Job<Boolean> of(Consumer<Batch> change) {
      return batch -> {
        change.accept(batch);
        return true;
      };
    }
  }

  private final Store store;
  private final Scheduler.Lane lane;
  private final List<BatchListener> listeners = new CopyOnWriteArrayList<>();

  // Guarded by this.
  private final Deque<Request<?>> waiting = new ArrayDeque<>();
  private boolean running;
  private boolean closed;

  /** A batch whose write failed with an unknown outcome. It blocks all later writes. */
  private @Nullable Batch unsettled;

  /** Each batch reuses the last batch's buffer, unless the JVM has reclaimed it. */
  private WeakReference<ByteSink> buffer = new WeakReference<>(null);

  public Writer(Store store) {
    this.store = store;
    this.lane = store.environment().scheduler().lane("writer");
  }

  public void listen(BatchListener listener) {
    listeners.add(listener);
  }

  /** Completes when the job's batch is durable and visible. */
  public <T> CompletableFuture<T> submit(Job<T> job) {
    return enqueue(new Request<>(job, false));
  }

  /** As {@link #submit}, but in a batch of its own, so that all earlier jobs are visible. */
  public <T> CompletableFuture<T> submitAlone(Job<T> job) {
    return enqueue(new Request<>(job, true));
  }

  /** As {@link #submitAlone}, but the job runs under the store's lock and must do no I/O. */
  public <T> CompletableFuture<T> submitLocked(Job<T> job) {
    return submitAlone(batch -> store.locked(() -> job.addTo(batch)));
  }

  /** Waits for a job that is not a client's commit, so its failure leaves no commit in doubt. */
  public <T> T awaitNonCommit(CompletableFuture<T> answer) {
    try {
      return store.await(answer);
    } catch (CommitInDoubtException e) {
      throw new StoreException(e.code(), e.getMessage(), e);
    }
  }

  /** Has the storage give back some space, and completes with whether there is more. */
  public CompletableFuture<Boolean> compact() {
    return submitAlone(
        batch -> {
          try {
            return store.storage().compact();
          } catch (RuntimeException e) {
            // No write may follow before the storage has recovered, as after a failed batch.
            unsettled = batch;
            lane.execute(this::retryRecovery);
            throw e;
          }
        });
  }

  /** Returns a step that deletes, a page at a time, the unneeded entries with this prefix. */
  public StepRunner.Step deleting(String prefix, Predicate<ByteSource> unneeded) {
    Entries.Pages pages = store.entries().pages(prefix, store.settings().stepObjects());
    return () -> {
      Map<String, byte[]> page = pages.next();
      boolean more = !page.isEmpty();
      // A damaged entry stays for verify to report, and must not stop the deletion of later ones.
      page.entrySet()
          .removeIf(
              entry -> {
                ByteSource content = Entries.openIfSound(entry.getKey(), entry.getValue());
                return content == null || !unneeded.test(content);
              });
      if (page.isEmpty()) {
        return CompletableFuture.completedFuture(more);
      }
      return submit(Job.of(batch -> page.keySet().forEach(batch::deleteEntry)));
    };
  }

  /** Refuses new jobs, and completes when the accepted jobs are done. */
  public synchronized CompletableFuture<?> close() {
    CompletableFuture<?> drained = submitAlone(batch -> true);
    closed = true;
    return drained;
  }

  private synchronized <T> CompletableFuture<T> enqueue(Request<T> request) {
    if (closed) {
      return CompletableFuture.failedFuture(Store.closedException());
    }
    waiting.add(request);
    if (!running) {
      running = true;
      lane.execute(this::validate);
    }
    return request.answer;
  }

  private void validate() {
    List<Request<?>> group = new ArrayList<>();
    try {
      settle();
    } catch (RuntimeException | Error e) {
      takeAll(group);
      finish(group, stillDown(e));
      return;
    }
    Batch batch = new Batch(store.position(), store.entries(), store.sets(), emptyBuffer());
    try {
      while (!batch.isFull() && takeNext(group)) {
        group.get(group.size() - 1).addTo(batch);
      }
      if (batch.isEmpty()) {
        store.publishUnwritten(batch);
        finish(group, null);
        return;
      }
      batch.findLinksAndCuts();
      listeners.forEach(listener -> listener.beforeWrite(batch));
      store.seal(batch);
    } catch (RuntimeException | Error e) {
      // The batch may hold half of a job, so none of it is written.
      store.discard(batch);
      finish(group, RuntimeEnvironment.failure(e));
      return;
    }
    lane.execute(() -> write(batch, group));
  }

  private ByteSink emptyBuffer() {
    ByteSink sink = buffer.get();
    if (sink == null) {
      sink = new ByteSink();
      buffer = new WeakReference<>(sink);
    }
    sink.clear();
    return sink;
  }

  private void write(Batch batch, List<Request<?>> group) {
    try {
      store.storage().write(batch.writes());
    } catch (RuntimeException | Error e) {
      finish(group, recoverFrom(RuntimeEnvironment.failure(e), batch));
      return;
    }
    lane.execute(
        () -> {
          try {
            store.publish(batch, listeners);
          } catch (RuntimeException | Error e) {
            finish(group, new CommitInDoubtException("the service stopped: " + e, e));
            return;
          }
          finish(group, null);
        });
  }

  /** Returns the failure for the batch's clients, or null if the batch was written after all. */
  private @Nullable StoreException recoverFrom(StoreException failure, Batch batch) {
    LOG.log(WARNING, () -> "a write failed: " + failure.getMessage());
    unsettled = batch;
    store.noteFailedWrite();
    try {
      return settle() ? null : failure;
    } catch (RuntimeException | Error e) {
      lane.schedule(RECOVERY_INTERVAL, this::retryRecovery);
      return new CommitInDoubtException(
          "the storage failed during a write, which may or may not have happened: "
              + failure.getMessage(),
          failure);
    }
  }

  /** Finds out what became of the unsettled batch, and returns whether it was written. */
  private boolean settle() {
    store.checkSound();
    Batch batch = unsettled;
    if (batch == null) {
      return false;
    }
    store.storage().recover();
    StorePosition stored = StorePosition.load(store.entries());
    boolean written = stored.equals(batch.end());
    if (!written && !stored.equals(store.position())) {
      // Writing on would build on batches that the storage does not have.
      store.stop(
          StorageException.corrupt(
              "the storage is at batch %d, not %d: it was set back or written by another"
                  .formatted(stored.batch(), store.position().batch()),
              null));
      store.checkSound();
    }
    unsettled = null;
    if (written) {
      store.publish(batch, listeners);
    } else {
      store.discard(batch);
    }
    return written;
  }

  /** Keeps trying to recover. Otherwise a store that is only read would stay down. */
  @SuppressWarnings("FutureReturnValueIgnored") // the outcome shows in unsettled
  private void retryRecovery() {
    if (unsettled != null) {
      submitAlone(batch -> true)
          .whenComplete((done, failure) -> lane.schedule(RECOVERY_INTERVAL, this::retryRecovery));
    }
  }

  private static StoreException stillDown(Throwable thrown) {
    StoreException cause = RuntimeEnvironment.failure(thrown);
    return new StoreException(
        cause.code(), "nothing can be written for now: " + cause.getMessage(), cause);
  }

  private synchronized boolean takeNext(List<Request<?>> group) {
    Request<?> next = waiting.peek();
    if (next == null || (!group.isEmpty() && (next.alone || group.get(0).alone))) {
      return false;
    }
    return group.add(waiting.remove());
  }

  private synchronized void takeAll(List<Request<?>> group) {
    group.addAll(waiting);
    waiting.clear();
  }

  private void finish(List<Request<?>> group, @Nullable StoreException failure) {
    group.forEach(request -> request.answer(failure));
    synchronized (this) {
      running = !waiting.isEmpty();
      if (running) {
        lane.execute(this::validate);
      }
    }
  }

  /** A job and its answer. Even a refusal waits for the batch, as it may rest on an earlier job. */
  private static final class Request<T> {
    private final Job<T> job;
    private final boolean alone;
    private final CompletableFuture<T> answer = new CompletableFuture<>();
    private @Nullable T result;
    private @Nullable StoreException refusal;

    Request(Job<T> job, boolean alone) {
      this.job = job;
      this.alone = alone;
    }

    void addTo(Batch batch) {
      try {
        result = job.addTo(batch);
      } catch (StoreException e) {
        refusal = e;
      }
    }

    void answer(@Nullable StoreException batchFailure) {
      StoreException failure = batchFailure != null ? batchFailure : refusal;
      if (failure == null) {
        answer.complete(result);
      } else {
        answer.completeExceptionally(failure);
      }
    }
  }
}
