package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.engine.peer.Stubs;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.spi.StorageException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One search for garbage, from its start in the writer to the batch that condemns the garbage.
 *
 * <p>It traces on the collector's lane while clients commit. It looks at the clients' roots last,
 * and again in the final step, so nobody has to tell it when they change.
 */
final class Marking {
  /** The final step traces this many objects in the writer; with more, it is tried again later. */
  private static final int FINAL_BUDGET = 64;

  private final Store store;
  private final Writer writer;
  private final CollectorTables tables;
  private final ClientRoots clientRoots;
  private final CollectionRequest request;
  private final long failedWrites;
  private final Marker marker;
  private final long examined;
  private final IdSet spared;
  private final @Nullable OutgoingScan outgoing;
  private final @Nullable TrialMarking trial;
  private final StubSet stubs = new StubSet();
  private final Set<Holder> deferred = new LinkedHashSet<>();
  private final IdSet keptForNow = new IdSet();
  private @Nullable Supplier<IdSet> incoming;
  private IdSet dropped = new IdSet();
  private boolean keptForRelink;

  /**
   * Runs in the writer, between two batches. The {@code spared} objects are too young to collect.
   */
  Marking(
      CollectionRun.Parts parts,
      CollectionRequest request,
      IdSet spared,
      @Nullable TrialMarking trial) {
    this.trial = trial;
    this.store = parts.store();
    this.writer = parts.writer();
    this.tables = parts.tables();
    this.clientRoots = new ClientRoots(store, tables);
    this.request = request;
    this.failedWrites = store.failedWrites();
    this.spared = spared;

    IdSet candidates;
    if (request.partition().isPresent()) {
      long partition = request.partition().getAsLong();
      candidates = Partitions.of(store).readableIn(partition, store);
      incoming = tables.irl().rootsOf(partition);
      outgoing = request.dryRun() ? null : new OutgoingScan(store, tables, partition);
    } else {
      candidates = store.readableIds();
      tables.peerReferences().stubs().markingBegins();
      outgoing = null;
    }
    this.examined = candidates.size() - (candidates.contains(StoredObject.ROOTS_ID) ? 1 : 0);
    OutgoingScan scan = outgoing;
    Consumer<RecordCursor> survivors =
        scan == null
            ? this::noteStubs
            : record -> scan.add(record.id(), record.references().toArray());
    this.marker =
        new Marker(candidates, store, survivors, scan == null ? (set, members) -> {} : scan::add);
    marker.shade(IdSet.of(StoredObject.ROOTS_ID));
  }

  /** Does a bounded amount of work, and completes with whether more remains. */
  CompletableFuture<Boolean> step(int budget) {
    store.checkNoWriteFailedSince(failedWrites);
    if (incoming != null) {
      try {
        marker.shade(incoming.get());
      } catch (StorageException e) {
        return e.code() == ErrorCode.CORRUPT
            ? failAndDistrustLists(e)
            : CompletableFuture.failedFuture(e);
      }
      incoming = null;
    }
    if ((outgoing != null && outgoing.read(budget))
        || marker.trace(budget)
        || store.locked(this::shadeRoots)) {
      return CompletableFuture.completedFuture(true);
    }
    CompletableFuture<Boolean> answered = new CompletableFuture<>();
    return writer
        .submitAlone(batch -> !finish(batch, answered))
        .whenComplete((more, failure) -> answered.complete(true));
  }

  long examined() {
    return examined;
  }

  long marked() {
    return Math.min(marker.marked(), examined);
  }

  /** The number of garbage objects, once the marking has finished. */
  long garbage() {
    return marker.white().size();
  }

  List<Holder> deferred() {
    return List.copyOf(deferred);
  }

  /** The objects that survive only because a client holds them, or because they are young. */
  IdSet keptForNow() {
    return keptForNow;
  }

  /** Whether anything survives only because a commit linked to it meanwhile. */
  boolean keptForRelink() {
    return keptForRelink;
  }

  /** The objects of other partitions that the collected partition no longer refers to. */
  IdSet dropped() {
    return dropped;
  }

  private void noteStubs(RecordCursor record) {
    stubs.addThoseOf(record, store.names());
  }

  /** Fails, and has the next collection rebuild the lists rather than fail in the same way. */
  private CompletableFuture<Boolean> failAndDistrustLists(StorageException damage) {
    return writer
        .submitAlone(
            Writer.Job.of(
                batch -> tables.irl().distrustListsInto(request.partition().orElseThrow(), batch)))
        .thenCompose(done -> CompletableFuture.failedFuture(damage));
  }

  /** The final step. Returns false if too much has been reached since the last look. */
  private boolean finish(Batch batch, CompletableFuture<?> answered) {
    store.checkNoWriteFailedSince(failedWrites);
    Writer.Job<IdSet> lists = outgoing == null ? null : outgoing.prepare();
    for (int round = 0; round < 2 && !marker.trace(FINAL_BUDGET); round++) {
      if (store.locked(() -> condemnUnlessReached(batch, answered))) {
        if (lists != null) {
          dropped = lists.addTo(batch);
        }
        if (trial != null) {
          trial.afterwards(batch);
        }
        return true;
      }
    }
    return false;
  }

  /**
   * The caller must hold the store's lock, so that no client can take an object between the look at
   * the roots and the condemning.
   */
  private boolean condemnUnlessReached(Batch batch, CompletableFuture<?> answered) {
    if (shadeRoots()) {
      return false;
    }
    Stubs table = tables.peerReferences().stubs();
    if (trial != null) {
      StubSet live = table.ofSurvivors(stubs);
      live.addAll(table.heldByClients());
      trial.conclude(batch, marker.white(), live);
    } else if (!request.dryRun()) {
      store.condemn(marker.white(), batch, answered);
      if (request.partition().isEmpty()) {
        batch.onPublish(() -> table.keepOnly(stubs));
      }
    }
    return true;
  }

  /**
   * Returns whether anything new was reached. Each kind of root gets its turn only when the earlier
   * kinds are exhausted, so that no holder is named for an object that is alive anyway. The caller
   * must hold the store's lock.
   */
  private boolean shadeRoots() {
    if (!marker.shade(tables.barrier().drain()).isEmpty()) {
      keptForRelink = true;
      return true;
    }
    clientRoots.forEachOfPeers(
        (peer, ids) ->
            marker.shade(
                trial == null ? ids : ids.minus(trial.ignored(Objects.requireNonNull(peer.id())))));
    if (marker.hasWork()) {
      return true;
    }
    clientRoots.forEachOfRegistered((client, ids) -> keep(ids, List.of()));
    if (!marker.hasWork()) {
      clientRoots.forEachOfReaders((reader, ids) -> keep(ids, List.of(reader)));
    }
    if (!marker.hasWork() && (trial == null || !trial.ignoresThePast())) {
      clientRoots.forEachOfPast((holder, ids) -> keep(ids, List.of(holder)));
    }
    if (!marker.hasWork()) {
      keep(spared, List.of());
    }
    if (!marker.hasWork() && !clientRoots.unreported().isEmpty()) {
      keep(marker.white(), clientRoots.unreported());
    }
    return marker.hasWork();
  }

  private void keep(IdSet ids, List<Holder> blamed) {
    IdSet reached = marker.shade(ids);
    if (!reached.isEmpty()) {
      keptForNow.addAll(reached);
      deferred.addAll(blamed);
    }
  }
}
