package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.past.PastScan;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.BatchListener;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.engine.state.StepRunner;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.collector.Collector;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.collector.Retainers;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Runs one store's collections, one after the other, and keeps the collector's tables. Thread-safe.
 * It takes the store's lock inside its own monitor. So code under the store's lock must not
 * collect, cancel, wake, configure or close the collector, or ask for its status.
 */
public final class GarbageCollector implements Collector, BatchListener {
  private static final System.Logger LOG = System.getLogger(GarbageCollector.class.getName());
  private static final int MOST_WAITING = 1_000;

  private record Order(CollectionRequest request, @Nullable TrialMarking trial) {}

  private final Store store;
  private final CollectorTables tables;
  private final StepRunner.Step prelude;
  private final CollectorJournal journal;
  private final CollectionRun.Parts parts;

  // Guarded by this.
  private final Map<Order, CompletableFuture<CollectionReport>> waiting = new LinkedHashMap<>();

  /** Written under the monitor. {@link #published} reads it without the monitor. */
  private volatile @Nullable CollectionRun running;

  /** The answer for the running collection, or null while the run only sweeps leftovers. */
  private @Nullable CompletableFuture<CollectionReport> answer;

  private boolean closed;

  /** The {@code prelude} ends the leases and the kept states that are overdue. */
  public GarbageCollector(
      Store store, Writer writer, CollectorTables tables, StepRunner.Step prelude) {
    this.store = store;
    this.tables = tables;
    this.prelude = prelude;
    this.journal = new CollectorJournal(store.entries(), writer);

    boolean clean =
        journal.cleanSeq() == store.position().seq()
            && tables.peerReferences().peers().all().isEmpty();
    tables.peerReferences().stubs().listAlso(tables.past().references()::stubs);
    this.parts =
        new CollectionRun.Parts(
            store,
            writer,
            tables,
            new Sweeper(store, writer, tables.cot()),
            new Pacer(store, journal::settings),
            new CollectionSchedule(
                store, new ClientRoots(store, tables), journal::settings, clean));
  }

  public CollectorSettings settings() {
    return journal.settings();
  }

  public void checkNotPaused() {
    if (journal.settings().paused()) {
      throw new StoreException(ErrorCode.CONFLICT, "the collector is paused; resume it first");
    }
  }

  /** Notes that a client is using the service, so that the collector yields. */
  public void noteClient() {
    parts.pacer().noteClient();
  }

  /** {@code isLiveClient} is false for a registration that is over but not yet deleted. */
  public RootSnapshot rootSnapshot(Predicate<String> isLiveClient) {
    Predicate<Holder> counted =
        holder ->
            switch (holder.kind()) {
              case REPLICA -> isLiveClient.test(Objects.requireNonNull(holder.id()));
              // A fetch is over too soon to be named as a holder.
              case SNAPSHOT -> holder.equals(View.READER) || holder.keepsThePast();
              default -> true;
            };
    return store.locked(() -> RootSnapshot.take(store, new ClientRoots(store, tables), counted));
  }

  /** Tells why an object is alive. It reads the past only if nothing else here holds the object. */
  public Retainers retainers(long id, Predicate<String> isLiveClient) {
    Retainers found = RetainerSearch.toObject(store, () -> rootSnapshot(isLiveClient), id);
    Holder holder = found.holder();
    if (holder == null
        || !Set.of(Holder.Kind.SNAPSHOT, Holder.Kind.PEER).contains(holder.kind())
        || !PastScan.isDue(store, tables.past())) {
      return found;
    }
    scanThePast();
    return RetainerSearch.toObject(store, () -> rootSnapshot(isLiveClient), id);
  }

  /** Brings what the kept past holds up to date, for a {@link #rootSnapshot}. It may take long. */
  public void scanThePast() {
    PastScan.runIfDue(store, parts.writer(), tables.past());
  }

  /** As {@link #scanThePast}, but only if a restart has lost what the kept past holds. */
  public void findPastReferences() {
    if (!store.locked(tables.past().references()::isKnown)) {
      scanThePast();
    }
  }

  /** Returns a check that tells {@code problems} of each incomplete list. */
  public IncomingReferenceCheck listCheck(Consumer<String> problems) {
    return new IncomingReferenceCheck(store, parts.writer(), tables.irl(), problems);
  }

  /** The objects that automatic collections spare for now. */
  public IdSet young() {
    return parts.schedule().young();
  }

  /** Notes that something other than a commit has let go of these objects. */
  public void released(IdSet ids) {
    parts.schedule().cut(ids);
  }

  /** Runs a trial in its turn. The history shows it as a dry run. */
  public CompletableFuture<CollectionReport> run(TrialMarking trial) {
    return enqueue(new Order(CollectionRequest.FULL.asDryRun(), trial));
  }

  @Override
  public CompletableFuture<CollectionReport> collect(CollectionRequest request) {
    return enqueue(new Order(request, null));
  }

  private synchronized CompletableFuture<CollectionReport> enqueue(Order order) {
    CollectionRequest request = order.request();
    check(request);
    CompletableFuture<CollectionReport> shared =
        waiting.computeIfAbsent(order, key -> new CompletableFuture<>());
    // A full pass would only repeat the marking of an automatic run.
    if (running != null
        && running.isAutomatic()
        && answer != null
        && !running.hasMarked()
        && request.equals(CollectionRequest.FULL)) {
      running.cancel();
    }
    wake();
    return shared.copy();
  }

  @Override
  public void cancel() {
    Map<Order, CompletableFuture<CollectionReport>> cancelled;
    synchronized (this) {
      cancelled = new LinkedHashMap<>(waiting);
      waiting.clear();
      if (running != null) {
        running.cancel();
      }
    }
    parts.pacer().interrupt();
    cancelled.forEach(
        (order, unstarted) ->
            unstarted.complete(
                new CollectionRun(parts, order.request(), false, null)
                    .report(new Pacer.Cancelled())));
  }

  @Override
  public CollectorSettings configure(UnaryOperator<CollectorSettings> change) {
    // After an unknown outcome the settings may still change, so each tick checks them too.
    CollectorSettings settings = store.await(journal.configure(change));
    parts.pacer().interrupt();
    wake();
    return settings;
  }

  @Override
  public CollectorStatus status() {
    Partitions partitions = Partitions.of(store);
    IdSet readable = store.readableIds();
    readable.remove(StoredObject.ROOTS_ID);
    Map<Long, Long> objects = new LinkedHashMap<>();
    readable.forEachBlock(
        partitions.size(), index -> objects.put(index, partitions.within(index, readable).size()));
    synchronized (this) {
      return store.locked(() -> status(objects));
    }
  }

  private CollectorStatus status(Map<Long, Long> objects) {
    Map<Long, Long> irl = tables.irl().sizes();
    List<CollectorStatus.Partition> each = new ArrayList<>();
    objects.forEach(
        (index, count) ->
            each.add(
                new CollectorStatus.Partition(
                    index, count, parts.schedule().cutsInto(index), irl.getOrDefault(index, 0L))));
    return new CollectorStatus(
        running == null ? CollectorStatus.Phase.IDLE : running.phase(),
        running == null || answer == null ? null : running.request(),
        running == null ? 0 : running.done(),
        running == null ? 0 : running.total(),
        tables.prt().size(store.openSeqs()),
        tables.cot().size(),
        irl.values().stream().mapToLong(Long::longValue).sum(),
        journal.settings(),
        each,
        journal.history());
  }

  /** Notes the passing of time, and starts work that is due. Call it about once a second. */
  public void tick() {
    store.runLocked(
        () -> {
          parts.schedule().tick();
          boolean keepsLess = tables.past().takeWantsPass();
          if (tables.peerReferences().stubs().takeUnsettled() || keepsLess) {
            parts.schedule().requireFullPass();
          }
        });
    wake();
    parts.pacer().wake();
  }

  /** Starts a requested run, a sweep of leftovers or a due run, unless a run is under way. */
  public synchronized void wake() {
    if (running != null || closed || journal.settings().paused()) {
      return;
    }
    if (!waiting.isEmpty()) {
      Order first = waiting.keySet().iterator().next();
      start(
          new CollectionRun(
              parts,
              first.request(),
              first.trial() != null && first.trial().isAutomatic(),
              first.trial()),
          Objects.requireNonNull(waiting.remove(first)));
    } else if (!parts.schedule().isBackingOff() && !parts.sweeper().due().isEmpty()) {
      startSweep(new CollectionRun(parts, CollectionRequest.FULL, true, null));
    } else {
      CollectionRequest due = parts.schedule().due();
      if (due != null) {
        start(new CollectionRun(parts, due, true, null), new CompletableFuture<>());
      }
    }
  }

  @Override
  public void beforeWrite(Batch batch) {
    tables.irl().note(batch);
  }

  @Override
  public void published(Batch batch) {
    tables.peerReferences().stubs().published(batch);
    if (!batch.cut().isEmpty()) {
      tables.prt().add(batch.cut(), store.openSeqs());
      parts.schedule().cutByCommit(batch.cut());
    }
    if (!batch.revealedIds().isEmpty()) {
      parts.schedule().revealed(batch.revealedIds());
    }
    CollectionRun run = running;
    if (run != null && run.isMarking()) {
      tables.barrier().shade(batch);
    }
  }

  /** Fails the waiting requests, and stores the notes that would else need a scan to rebuild. */
  @SuppressWarnings("FutureReturnValueIgnored") // the flags cover a failure
  public void close() {
    List<CompletableFuture<?>> unanswered;
    synchronized (this) {
      closed = true;
      unanswered = new ArrayList<>(waiting.values());
      if (answer != null) {
        unanswered.add(answer);
      }
    }
    unanswered.forEach(each -> each.completeExceptionally(Store.closedException()));
    parts.writer().submitAlone(Writer.Job.of(batch -> tables.irl().storeNotes(batch, 0, 0)));
  }

  private void check(CollectionRequest request) {
    if (closed) {
      throw Store.closedException();
    }
    long last = Partitions.of(store).of(store.position().nextId() - 1);
    long partition = request.partition().orElse(0);
    if (partition < 0 || partition > last) {
      throw StoreException.invalid(
          "there is no partition %d; this service has 0 to %d".formatted(partition, last));
    }
    checkNotPaused();
    if (waiting.size() >= MOST_WAITING) {
      throw StoreException.tooMany(
          "the limit of " + MOST_WAITING + " waiting collections is reached");
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // every outcome is handled
  private void startSweep(CollectionRun run) {
    running = run;
    run.sweepLeftovers()
        .whenComplete(
            (done, failure) -> {
              if (failure != null) {
                parts.schedule().backOff();
              }
              startNext();
            });
  }

  @SuppressWarnings("FutureReturnValueIgnored") // every outcome is handled
  private void start(CollectionRun run, CompletableFuture<CollectionReport> reply) {
    running = run;
    answer = reply;
    run.collect(prelude)
        .whenComplete(
            (done, thrown) -> {
              StoreException failure = thrown == null ? null : RuntimeEnvironment.failure(thrown);
              CollectionReport report = run.report(failure);
              record(report, run.millisBeforeCompaction(), failure)
                  .whenComplete((saved, unsaved) -> reply(reply, report, failure));
            });
  }

  private synchronized CompletableFuture<?> record(
      CollectionReport report, long busyMillis, @Nullable StoreException failure) {
    if (report.outcome() == CollectionReport.Outcome.FAILED && !closed) {
      LOG.log(System.Logger.Level.WARNING, () -> "a collection failed: " + report.error());
    }
    parts.schedule().ended(report, busyMillis, failure);
    long cleanSeq =
        store.locked(() -> parts.schedule().isCleanForGood() ? store.position().seq() : -1);
    return journal.add(report, cleanSeq);
  }

  private void reply(
      CompletableFuture<CollectionReport> reply,
      CollectionReport report,
      @Nullable StoreException failure) {
    startNext();
    if (failure == null || failure instanceof Pacer.Cancelled) {
      reply.complete(report);
    } else {
      reply.completeExceptionally(failure);
    }
  }

  /** Starts only requested runs. Automatic runs wait for a tick, so that they cannot spin. */
  private synchronized void startNext() {
    running = null;
    answer = null;
    if (!waiting.isEmpty()) {
      wake();
    }
  }
}
