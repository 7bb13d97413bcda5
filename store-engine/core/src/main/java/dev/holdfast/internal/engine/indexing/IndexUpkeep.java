package dev.holdfast.internal.engine.indexing;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.keys.KeyTable;
import dev.holdfast.internal.engine.keys.RunMerge;
import dev.holdfast.internal.engine.keys.RunStore;
import dev.holdfast.internal.engine.sets.SetStore;
import dev.holdfast.internal.engine.sets.SetTable;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.BatchListener;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.engine.state.StepRunner;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The background work on one store's sets, a short step at a time: it deletes unused runs, merges
 * runs, and builds indexes. A store without sets never starts its thread. Thread-safe.
 */
public final class IndexUpkeep implements BatchListener {

  private static final System.Logger LOG = System.getLogger(IndexUpkeep.class.getName());

  private record Running(RunMerge merge, SetStore.Lease inputs) {}

  private final Store store;
  private final Writer writer;
  private final RunStore keys;
  private final StepRunner runner;

  // Each kind of work goes on by itself, so that a damaged page holds up no more than it must.
  private final Chore deleting = new Chore(this::deleteStep);
  private final Chore merging = new Chore(this::mergeStep);
  private final Chore building = new Chore(this::buildStep);

  /** The unfinished merges. The newest has the smallest runs, and goes first. */
  private final Deque<Running> merges = new ArrayDeque<>();

  private long lastBuilt = -1;

  /** Guarded by the store's lock. */
  private KeyTable lastSeen;

  public IndexUpkeep(Store store, Writer writer) {
    this.store = store;
    this.writer = writer;
    this.keys = store.sets().keys();
    this.runner = new StepRunner(store.environment().scheduler().lane("indexes"));
    this.lastSeen = store.sets().published().keys();
  }

  /** Looks for work that no batch announces, and retries after a failure. Call it each second. */
  public CompletableFuture<Boolean> tick() {
    if (keys.hasRuns()) {
      deleting.retry();
      merging.retry();
    }
    if (!store.sets().published().building().isEmpty()) {
      building.retry();
    }
    return StepRunner.done();
  }

  /** Whether work is under way. Each kind wakes the next before it ends, hence the order. */
  public boolean isBusy() {
    return building.isRunning() || merging.isRunning() || deleting.isRunning();
  }

  @Override
  public void published(Batch batch) {
    if (!batch.changesSets()) {
      return;
    }
    SetTable table = store.sets().published();
    // Most small commits only replace the inline run, and leave nothing to do.
    if (!table.keys().hasStoredRunsOf(lastSeen)) {
      merging.wake();
    }
    if (!table.building().isEmpty()) {
      building.wake();
    }
    lastSeen = table.keys();
  }

  private CompletableFuture<Boolean> deleteStep() {
    if (unusedRun(store.sets().published()) < 0) {
      return StepRunner.done();
    }
    // Only the writer knows that no unpublished batch has the run.
    return writer.submit(
        batch -> {
          long run = unusedRun(batch.sets().table());
          if (run >= 0) {
            batch.deleteRun(run);
          }
          return run >= 0;
        });
  }

  private long unusedRun(SetTable latest) {
    List<SetTable> tables = new ArrayList<>(List.of(latest));
    store.runLocked(
        () -> {
          tables.addAll(store.sets().inUse());
          store.openViews().forEach(view -> tables.add(view.sets()));
        });
    return keys.unusedBy(tables.stream().distinct().map(SetTable::keys).toList());
  }

  private CompletableFuture<Boolean> mergeStep() {
    startDueMerge();
    Running running = merges.peek();
    if (running == null) {
      return StepRunner.done();
    }
    RunMerge merge = running.merge();
    CompletableFuture<Boolean> step =
        CompletableFuture.completedFuture(merge.writer())
            .thenApply(pages -> pages.fill(store.settings().stepPages()))
            .thenCompose(more -> writer.submit(batch -> write(merge, more, batch)));
    return step.whenComplete(
            (more, failure) -> {
              if (failure != null || !more) {
                merges.pop();
                merge.close();
                running.inputs().close();
                deleting.wake();
              }
            })
        .thenApply(more -> true);
  }

  private boolean write(RunMerge merge, boolean more, Batch batch) {
    store.checkRoom(() -> false);
    batch.putPages(merge.writer());
    if (!more) {
      batch.sets().apply(merge);
    }
    return more;
  }

  private void startDueMerge() {
    SetStore.Lease lease = store.sets().lease();
    RunMerge due = null;
    try {
      Running running = merges.peek();
      SetTable table = lease.table();
      due =
          RunMerge.due(
              keys, table.keys(), running == null ? null : running.merge(), table.liveKeys());
    } finally {
      if (due == null) {
        lease.close();
      } else {
        merges.push(new Running(due, lease));
      }
    }
  }

  /** The sets take turns. */
  private CompletableFuture<Boolean> buildStep() {
    IdSet sets = store.readableAmong(store.sets().published().building());
    lastBuilt = sets.next(lastBuilt + 1) >= 0 ? sets.next(lastBuilt + 1) : sets.next(0);
    return lastBuilt < 0
        ? StepRunner.done()
        : writer.submit(new IndexBuildStep(store, lastBuilt)).thenApply(built -> true);
  }

  /** Repeats a step while it has work. Its monitor may be entered under the store's lock. */
  private final class Chore {
    private final StepRunner.Step step;
    private boolean isRunning;
    private boolean isWoken;
    private boolean waitsForRetry;
    private String lastProblem = "";

    Chore(StepRunner.Step step) {
      this.step = step;
    }

    synchronized boolean isRunning() {
      return isRunning;
    }

    synchronized void retry() {
      waitsForRetry = false;
      wake();
    }

    @SuppressWarnings("FutureReturnValueIgnored") // every outcome is handled
    synchronized void wake() {
      isWoken = isRunning;
      if (!isRunning && !waitsForRetry) {
        isRunning = true;
        runner.repeat(step).whenComplete((done, failure) -> ended(failure));
      }
    }

    private synchronized void ended(@Nullable Throwable thrown) {
      isRunning = false;
      waitsForRetry = thrown != null;
      if (thrown != null) {
        report(RuntimeEnvironment.failure(thrown));
      } else if (isWoken) {
        wake();
      }
    }

    /** The writer reports a failing storage itself, and a closed service is no problem. */
    private void report(StoreException failure) {
      boolean lasts = failure.code() == ErrorCode.CORRUPT || failure.code() == ErrorCode.INTERNAL;
      if (lasts && !failure.getMessage().equals(lastProblem)) {
        lastProblem = failure.getMessage();
        LOG.log(
            System.Logger.Level.WARNING, "the upkeep of indexes fails: " + lastProblem, failure);
      }
    }
  }
}
