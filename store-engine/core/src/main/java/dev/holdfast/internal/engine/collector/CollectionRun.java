package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.past.Past;
import dev.holdfast.internal.engine.past.PastScan;
import dev.holdfast.internal.engine.state.StepRunner;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One collection, phase by phase. Any thread may cancel it or ask for its progress. */
final class CollectionRun {
  private static final int MOST_DEFERRED = 100;

  /** The parts that all runs of one collector share. */
  record Parts(
      Store store,
      Writer writer,
      CollectorTables tables,
      Sweeper sweeper,
      Pacer pacer,
      CollectionSchedule schedule) {}

  private final Parts parts;
  private final Store store;
  private final Writer writer;
  private final IncomingReferences irl;
  private final CollectionRequest request;
  private final boolean automatic;
  private final @Nullable TrialMarking trial;
  private final Instant started;
  private final long sweptBefore;
  private volatile CollectorStatus.Phase phase = CollectorStatus.Phase.STARTING;
  private volatile @Nullable Marking marking;
  private volatile boolean marked;
  private volatile boolean cancelled;
  private volatile long millisBeforeCompaction;
  private long bytesBefore;
  private long bytesAfter;

  CollectionRun(
      Parts parts, CollectionRequest request, boolean automatic, @Nullable TrialMarking trial) {
    this.trial = trial;
    this.parts = parts;
    this.store = parts.store();
    this.writer = parts.writer();
    this.irl = parts.tables().irl();
    this.request = request;
    this.automatic = automatic;
    this.started = store.now();
    this.sweptBefore = parts.sweeper().swept();
  }

  /** Runs the prelude, and then the phases of the collection. */
  CompletableFuture<Boolean> collect(StepRunner.Step prelude) {
    CompletableFuture<Boolean> found =
        repeat(prelude)
            .thenCompose(done -> scanThePast())
            .thenCompose(done -> beginMarking())
            .thenCompose(this::mark);
    if (request.dryRun()) {
      return found;
    }
    return found
        .thenCompose(done -> sweep())
        .thenCompose(done -> request.partition().isPresent() ? StepRunner.done() : tidy())
        .thenCompose(done -> compact());
  }

  /** Sweeps the records that a crash, a rollback or a held sweep left behind. */
  CompletableFuture<Boolean> sweepLeftovers() {
    return sweep().thenCompose(done -> compact());
  }

  void cancel() {
    cancelled = true;
  }

  CollectionRequest request() {
    return request;
  }

  boolean isAutomatic() {
    return automatic;
  }

  /** Whether commits must shade what they link to. */
  boolean isMarking() {
    return marking != null && !marked;
  }

  boolean hasMarked() {
    return marked;
  }

  CollectorStatus.Phase phase() {
    return phase;
  }

  /** The time that the run took before compaction, or 0 until it has swept. */
  long millisBeforeCompaction() {
    return millisBeforeCompaction;
  }

  long done() {
    Marking current = marking;
    return switch (phase) {
      case MARKING -> current == null ? 0 : current.marked();
      case SWEEPING -> parts.sweeper().swept() - sweptBefore;
      default -> 0;
    };
  }

  long total() {
    Marking current = marking;
    return switch (phase) {
      case MARKING -> current == null ? 0 : current.examined();
      case SWEEPING -> done() + parts.sweeper().due().size();
      default -> 0;
    };
  }

  CollectionReport report(@Nullable StoreException failure) {
    CollectionReport.Outcome outcome = CollectionReport.Outcome.COMPLETED;
    String error = null;
    if (failure instanceof Pacer.Cancelled) {
      outcome = CollectionReport.Outcome.CANCELLED;
    } else if (failure != null) {
      outcome = CollectionReport.Outcome.FAILED;
      error = failure.getMessage();
    }
    Marking found = marking;
    long garbage = marked && found != null ? found.garbage() : 0;
    return new CollectionReport(
        request,
        automatic,
        outcome,
        started,
        store.nowMillis() - started.toEpochMilli(),
        found == null ? 0 : found.examined(),
        garbage,
        request.dryRun() ? 0 : garbage,
        Math.max(bytesBefore - bytesAfter, 0),
        found == null ? List.of() : found.deferred().stream().limit(MOST_DEFERRED).toList(),
        error);
  }

  /** One partition does with references that may be too many, since a scan reads the whole past. */
  private CompletableFuture<Boolean> scanThePast() {
    Past past = parts.tables().past();
    boolean isDue =
        request.partition().isEmpty()
            ? PastScan.isDue(store, past)
            : !store.locked(past.references()::isKnown);
    if (!isDue) {
      return StepRunner.done();
    }
    PastScan scan = new PastScan(store, writer, past);
    return repeat(() -> scan.step(parts.pacer().budget()))
        .whenComplete((done, failure) -> scan.close());
  }

  private CompletableFuture<Marking> beginMarking() {
    return repeat(this::tryToBeginMarking).thenApply(done -> Objects.requireNonNull(marking));
  }

  /**
   * Starts the marking, or first rebuilds the incoming-reference lists that a partition lacks.
   * Whether the lists are complete can only be known in the very job that starts the marking.
   */
  private CompletableFuture<Boolean> tryToBeginMarking() {
    return writer
        .submitLocked(
            batch -> {
              long unknown = request.partition().isPresent() ? irl.nextUnknown() : -1;
              if (unknown < 0) {
                phase = CollectorStatus.Phase.MARKING;
                parts.tables().barrier().drain();
                IdSet spared = parts.schedule().begin(request, automatic);
                marking = new Marking(parts, request, spared, trial);
              }
              return unknown;
            })
        .thenCompose(unknown -> unknown < 0 ? StepRunner.done() : rescan(unknown));
  }

  private CompletableFuture<Boolean> mark(Marking current) {
    return repeat(() -> current.step(parts.pacer().budget()))
        .thenApply(
            done -> {
              store.runLocked(
                  () -> {
                    marked = true;
                    parts.tables().barrier().drain();
                    parts.schedule().marked(request, current);
                  });
              return done;
            });
  }

  private CompletableFuture<Boolean> sweep() {
    phase = CollectorStatus.Phase.SWEEPING;
    // Sweep only the ids due now, or clients that keep rolling back would make the run endless.
    IdSet scope = parts.sweeper().due();
    return repeat(this::measureBefore)
        .thenCompose(done -> repeat(() -> parts.sweeper().step(scope, parts.pacer().budget())));
  }

  /** After a full pass, drops the garbage's incoming references and its staged commits' entries. */
  private CompletableFuture<Boolean> tidy() {
    IdSet loose = irl.loose();
    return repeat(() -> loose.isEmpty() ? StepRunner.done() : tighten(loose.take(1)[0]))
        .thenCompose(done -> repeat(parts.sweeper().ticketSteps()));
  }

  private CompletableFuture<Boolean> tighten(long partition) {
    return writer
        .submitAlone(
            batch -> {
              boolean listed = irl.hasAnyFrom(partition);
              if (!listed) {
                batch.onPublish(() -> irl.noteUnlisted(partition));
              }
              return listed;
            })
        .thenCompose(
            listed -> listed ? rescan(partition) : CompletableFuture.completedFuture(true));
  }

  /** Rebuilds the lists of a partition's outgoing references, and completes with true. */
  private CompletableFuture<Boolean> rescan(long partition) {
    phase = CollectorStatus.Phase.INDEXING;
    return writer
        .submitAlone(batch -> OutgoingScan.whole(store, parts.tables(), partition))
        .thenCompose(
            scan ->
                repeat(() -> CompletableFuture.completedFuture(scan.read(parts.pacer().budget())))
                    .thenCompose(done -> writer.submitAlone(batch -> scan.prepare().addTo(batch))))
        .thenApply(dropped -> true);
  }

  private CompletableFuture<Boolean> compact() {
    millisBeforeCompaction = Duration.between(started, store.now()).toMillis();
    boolean hasDeletedPast = parts.tables().past().takeHasDeleted();
    if (parts.sweeper().swept() == sweptBefore && !hasDeletedPast) {
      return StepRunner.done();
    }
    phase = CollectorStatus.Phase.COMPACTING;
    Compaction compaction = new Compaction(store, writer);
    return parts
        .pacer()
        .repeat(compaction, compaction::weight, () -> cancelled)
        .thenCompose(done -> repeat(this::measureAfter));
  }

  private CompletableFuture<Boolean> measureBefore() {
    bytesBefore = store.storage().sizeBytes();
    bytesAfter = bytesBefore;
    return StepRunner.done();
  }

  private CompletableFuture<Boolean> measureAfter() {
    bytesAfter = store.storage().sizeBytes();
    return StepRunner.done();
  }

  private CompletableFuture<Boolean> repeat(StepRunner.Step step) {
    return parts.pacer().repeat(step, () -> 1, () -> cancelled);
  }
}
