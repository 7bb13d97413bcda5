package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.BatchListener;
import dev.holdfast.internal.engine.state.Steps;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Surroundings;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.store.CollectionReport;
import dev.holdfast.store.Collector;
import dev.holdfast.store.CollectorStatus;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs one store's collections, one after the other, and keeps its tables. Thread-safe. */
public final class GarbageCollector implements Collector, BatchListener {
  private static final int REMEMBERED_COLLECTIONS = 50;

  private final Store store;
  private final Writer writer;
  private final CollectorTables tables;
  private final Runnable endOverdueLeases;
  private final Sweeper sweeper;
  private final Steps steps;

  // Guarded by the store's lock.
  private final Deque<CollectionReport> history = new ArrayDeque<>();
  private @Nullable CompletableFuture<CollectionReport> requested;
  private @Nullable CompletableFuture<?> running;
  private @Nullable Marking marking;
  private long sweptBefore;
  private boolean closed;

  public GarbageCollector(
      Store store, Writer writer, CollectorTables tables, Runnable endOverdueLeases) {
    this.store = store;
    this.writer = writer;
    this.tables = tables;
    this.endOverdueLeases = endOverdueLeases;
    this.sweeper = new Sweeper(store, writer, tables.cot());
    this.steps = new Steps(store.surroundings().scheduler().lane("collector"));
  }

  public Sweeper sweeper() {
    return sweeper;
  }

  @Override
  public CompletableFuture<CollectionReport> collect() {
    synchronized (store) {
      if (closed) {
        return CompletableFuture.failedFuture(Store.closedException());
      }
      if (requested == null) {
        requested = new CompletableFuture<>();
      }
      CompletableFuture<CollectionReport> answer = requested.copy();
      wake();
      return answer;
    }
  }

  @Override
  public CollectorStatus status() {
    synchronized (store) {
      long prt =
          tables.prt().entries(store.snapshots().openSeqs()).values().stream()
              .mapToLong(IdSet::size)
              .sum();
      CollectorStatus.Phase phase = CollectorStatus.Phase.IDLE;
      long done = 0;
      long total = 0;
      if (marking != null) {
        phase = CollectorStatus.Phase.MARKING;
        done = marking.marked();
        total = marking.examined();
      } else if (running != null) {
        phase = CollectorStatus.Phase.SWEEPING;
        done = sweeper.swept() - sweptBefore;
        total = done + sweeper.due().size();
      }
      return new CollectorStatus(
          phase, done, total, prt, tables.cot().size(), List.copyOf(history));
    }
  }

  /** Starts what is requested, or else sweeps what is due, unless something is under way. */
  public void wake() {
    synchronized (store) {
      if (running != null || closed) {
        return;
      }
      sweptBefore = sweeper.swept();
      CompletableFuture<CollectionReport> request = requested;
      requested = null;
      if (request != null) {
        run(collection(), request);
      } else if (!sweeper.due().isEmpty()) {
        run(steps.repeat(sweeper::step), new CompletableFuture<>());
      }
    }
  }

  @Override
  public void published(Batch batch) {
    if (!batch.cut().isEmpty()) {
      tables.prt().add(batch.cut(), store.snapshots().openSeqs());
    }
    if (marking != null) {
      tables.barrier().shade(batch);
    }
  }

  @Override
  public void writeFailed() {
    if (marking != null) {
      marking.spoil();
    }
  }

  /** Answers those who wait. The lanes stop separately. */
  public void close() {
    List<CompletableFuture<?>> unanswered;
    synchronized (store) {
      closed = true;
      unanswered =
          Stream.<CompletableFuture<?>>of(requested, running).filter(Objects::nonNull).toList();
    }
    unanswered.forEach(answer -> answer.completeExceptionally(Store.closedException()));
  }

  @SuppressWarnings("FutureReturnValueIgnored") // every outcome goes to the answer
  private <T> void run(CompletableFuture<T> work, CompletableFuture<T> answer) {
    running = answer;
    work.whenComplete(
        (result, failure) -> {
          synchronized (store) {
            running = null;
            endMarking();
            // After a failure, leftovers wait for the timer, so that a full disk is not hammered.
            if (failure == null || requested != null) {
              wake();
            }
          }
          if (failure == null) {
            answer.complete(result);
          } else {
            answer.completeExceptionally(Surroundings.failure(failure));
          }
        });
  }

  private CompletableFuture<CollectionReport> collection() {
    Instant started = store.surroundings().clock().instant();
    return writer
        .submitAlone(batch -> beginMarking())
        .thenCompose(
            found ->
                steps
                    .repeat(found::step)
                    .thenRun(this::endMarking)
                    .thenCompose(done -> steps.repeat(sweeper::step))
                    .thenCompose(done -> steps.repeat(sweeper.ticketSteps()))
                    .thenApply(done -> report(started, found)));
  }

  private Marking beginMarking() {
    endOverdueLeases.run();
    synchronized (store) {
      marking = new Marking(store, writer, tables);
      return marking;
    }
  }

  private void endMarking() {
    synchronized (store) {
      marking = null;
      tables.barrier().drain();
    }
  }

  private CollectionReport report(Instant started, Marking found) {
    long millis = store.surroundings().clock().millis() - started.toEpochMilli();
    CollectionReport report =
        new CollectionReport(
            started, millis, found.examined(), found.reclaimed(), found.deferred());
    synchronized (store) {
      history.addFirst(report);
      if (history.size() > REMEMBERED_COLLECTIONS) {
        history.removeLast();
      }
    }
    return report;
  }
}
