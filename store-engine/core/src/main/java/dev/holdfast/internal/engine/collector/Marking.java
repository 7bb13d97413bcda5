package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Snapshots;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.store.ErrorCode;
import dev.holdfast.store.Holder;
import dev.holdfast.store.StoreException;
import dev.holdfast.store.StoredObject;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;

/**
 * One search for garbage, from its start in the writer to the batch that condemns what it found.
 *
 * <p>It traces on the collector's lane while clients commit. The roots that clients hold are looked
 * at last, and again in the final step, so nobody has to tell it about them as they change.
 */
final class Marking {
  /** What the final step may trace in the writer, before it goes back to tracing beside it. */
  private static final int FINAL_BUDGET = 64;

  private final Store store;
  private final Writer writer;
  private final CollectorTables tables;
  private final Marker marker;
  private final long examined;
  private final Set<Holder> deferred = new LinkedHashSet<>();
  private volatile boolean spoilt;

  /** Runs in the writer, when every batch so far is visible. */
  Marking(Store store, Writer writer, CollectorTables tables) {
    this.store = store;
    this.writer = writer;
    this.tables = tables;
    IdSet candidates = store.population().readable().copy();
    this.examined = candidates.size() - 1;
    this.marker = new Marker(candidates, store.records().reader());
    marker.shade(IdSet.of(StoredObject.ROOTS_ID));
  }

  /** Does a bounded amount of work, and completes with whether more remains. */
  CompletableFuture<Boolean> step() {
    checkUnspoilt();
    if (marker.trace(store.settings().stepObjects()) || shadeRoots()) {
      return CompletableFuture.completedFuture(true);
    }
    CompletableFuture<Boolean> answered = new CompletableFuture<>();
    return writer
        .submitAlone(batch -> !condemn(batch, answered))
        .whenComplete((more, failure) -> answered.complete(true));
  }

  /** The marker may have read a record of a failed write, and missed the real one's references. */
  void spoil() {
    spoilt = true;
  }

  long examined() {
    return examined;
  }

  long marked() {
    return Math.min(marker.marked(), examined);
  }

  long reclaimed() {
    return marker.white().size();
  }

  List<Holder> deferred() {
    return List.copyOf(deferred);
  }

  /** Returns false if too much has been reached since the last step. */
  private boolean condemn(Batch batch, CompletableFuture<?> answered) {
    checkUnspoilt();
    for (int round = 0; round < 2 && !marker.trace(FINAL_BUDGET); round++) {
      synchronized (store) {
        if (!shadeRoots()) {
          store.condemn(marker.white(), batch, answered);
          return true;
        }
      }
    }
    return false;
  }

  /** Returns whether anything new was reached. */
  private boolean shadeRoots() {
    synchronized (store) {
      // First, so that nobody is blamed for holding what is reachable anyway.
      if (marker.shade(tables.barrier().drain())) {
        return true;
      }
      List<Holder> holders = new ArrayList<>();
      BiConsumer<Holder, IdSet> shade =
          (holder, ids) -> {
            if (marker.shade(ids)) {
              holders.add(holder);
            }
          };
      Snapshots snapshots = store.snapshots();
      tables.cot().forEachHeld(shade);
      snapshots.forEachUpTo(Long.MAX_VALUE, view -> shade.accept(view.holder(), view.pinned()));
      tables
          .prt()
          .entries(snapshots.openSeqs())
          .forEach(
              (seq, targets) -> {
                if (marker.shade(targets)) {
                  snapshots.forEachUpTo(seq, view -> holders.add(view.holder()));
                }
              });
      deferred.addAll(holders);
      return !holders.isEmpty();
    }
  }

  private void checkUnspoilt() {
    if (spoilt) {
      throw new StoreException(
          ErrorCode.UNAVAILABLE,
          "the collection stopped because a write failed meanwhile; it reclaimed nothing");
    }
  }
}
