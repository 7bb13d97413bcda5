package dev.holdfast.internal.engine;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.UnlinkedQuery;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Finds the objects that have lost their way from the roots and the peers since a commit. It reads
 * one view, with a few bits of heap for each object. For one search on one thread.
 */
final class UnlinkedSearch {
  private static final int STEP_OBJECTS = 1_024;

  private final Store store;
  private final View view;
  private final IdSet reached = new IdSet();
  private final IdSet waiting = new IdSet();

  /** The objects in question that the search has not reached yet. */
  private final IdSet missing;

  private final Map<Long, IdSet> without = new HashMap<>();
  private final @Nullable IdSet cutTargets;

  /** The caller holds the store's lock, so that the view, the scions and the cuts agree. */
  private UnlinkedSearch(Store store, Scions scions, IdSet ids, UnlinkedQuery query) {
    this.store = store;
    this.missing = store.readableAmong(ids);
    query.without().forEach((source, targets) -> without.put(source, possibleAmong(targets)));
    IdSet cut = store.cuts().targetsAfter(query.since());
    this.cutTargets = cut == null ? null : IdSet.union(List.of(cut, IdSet.union(without.values())));
    this.view = store.view(View.FETCH);
    reach(StoredObject.ROOTS_ID);
    IdSet ofPeers = IdSet.union(scions.holders().stream().map(scions::of).toList());
    reach(view.pinUsable(ofPeers));
  }

  /** As {@link ObjectService#unlinked}. */
  static List<Long> run(Store store, Scions scions, UnlinkedQuery query) {
    if (query.without().isEmpty() && !store.cuts().hasCutAfter(query.since())) {
      return List.of();
    }
    IdSet possible = possibleAmong(query.ids());
    UnlinkedSearch search = store.locked(() -> new UnlinkedSearch(store, scions, possible, query));
    try (View view = search.view) {
      return List.copyOf(search.findUnlinked().boxed());
    } catch (StoreException e) {
      // To the caller, an expiry would mean that its own lease or epoch is over.
      e.rethrowUnless(ErrorCode.EXPIRED);
      throw new StoreException(
          ErrorCode.UNAVAILABLE, "too much changed during the search; ask again", e);
    }
  }

  private static IdSet possibleAmong(Collection<Long> ids) {
    return IdSet.copyOf(ids.stream().filter(id -> id > 0 && id < IdSet.ID_LIMIT).toList());
  }

  /**
   * An object that was linked and no longer is lies behind a cut reference. One that no cut target
   * reaches was garbage before.
   */
  private IdSet findUnlinked() {
    trace();
    IdSet unlinked = missing.copy();
    if (!missing.isEmpty() && cutTargets != null && pinAll(cutTargets.minus(reached))) {
      reach(cutTargets);
      trace();
      unlinked.removeAll(missing);
    }
    return unlinked;
  }

  /** Returns false if one of the objects is gone, and with it the knowledge of what it reached. */
  private boolean pinAll(IdSet ids) {
    if (!store.usableAmong(ids).hasSameMembers(ids)) {
      return false;
    }
    try {
      while (!ids.isEmpty()) {
        view.pin(ids.take(STEP_OBJECTS));
      }
      return true;
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.NOT_FOUND);
      return false;
    }
  }

  private void trace() {
    RecordCursor cursor = new RecordCursor();
    while (!missing.isEmpty() && !waiting.isEmpty()) {
      long[] ids = waiting.take(STEP_OBJECTS);
      view.prefetch(ids);
      for (int i = 0; i < ids.length && !missing.isEmpty(); i++) {
        LongList targets = view.read(ids[i], cursor).references();
        IdSet leftOut = without.isEmpty() ? null : without.get(ids[i]);
        LongConsumer reacher =
            target -> {
              if (leftOut == null || !leftOut.contains(target)) {
                reach(target);
              }
            };
        for (int target = 0; target < targets.size(); target++) {
          reacher.accept(targets.get(target));
        }
        view.sets().forEachMember(ids[i], reacher);
      }
    }
  }

  private void reach(IdSet ids) {
    waiting.addAll(ids.minus(reached));
    reached.addAll(ids);
    missing.removeAll(ids);
  }

  private void reach(long id) {
    if (reached.add(id)) {
      waiting.add(id);
      missing.remove(id);
    }
  }
}
