package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.offline.local.LocalCopy;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import java.util.ArrayList;
import java.util.List;

/** Fetches the objects that the program asks for or has pinned, and that the replica lacks. */
final class CopyLoader {
  private static final int PINNED_AT_ONCE = 2_048;
  private static final int PINNED_BYTES = 4 << 20;
  private static final int DEEPEST = 1 << 20;

  private final LocalStore store;
  private final ServerConnection connection;
  private final FetchedCopyWriter copyWriter;
  private final Puller puller;

  /** Grows while answers are mostly new. An unlimited depth would fetch known objects again. */
  private int depth;

  CopyLoader(
      LocalStore store, ServerConnection connection, FetchedCopyWriter copyWriter, Puller puller) {
    this.store = store;
    this.connection = connection;
    this.copyWriter = copyWriter;
    this.puller = puller;
  }

  /** Loads the first object of a request, and the others if they need no further request. */
  void load(FetchRequest request) {
    long first = request.ids().get(0);
    if (store.copy(first) != null) {
      return;
    }
    if (!store.ids().isOnServer(first)) {
      throw View.notFound(store.ids().shown(first));
    }
    FetchRequest missing =
        request
            .withIds(request.ids().stream().filter(this::isMissing).toList())
            .withTransaction(null);
    try {
      fetch(missing);
    } catch (StoreException e) {
      if (e.code() != ErrorCode.NOT_FOUND || missing.ids().size() == 1) {
        throw e;
      }
      fetch(missing.withIds(List.of(first)));
    }
  }

  /** Returns the next missing objects that the pins reach, or an empty list. */
  List<Long> missingOfPins() {
    List<Long> missing = new ArrayList<>();
    for (long from = 0; from >= 0 && missing.size() < PINNED_AT_ONCE; ) {
      long start = from;
      from = store.locked(() -> visitNextPinned(start, missing));
    }
    depth = missing.isEmpty() ? 0 : depth;
    return missing;
  }

  /** Returns the id to continue at, or -1 once all unvisited objects are known to be missing. */
  private long visitNextPinned(long from, List<Long> missing) {
    IdSet unvisited = store.pins().unvisited();
    long id = unvisited.next(from);
    if (id < 0 && unvisited.size() == missing.size()) {
      return -1;
    }
    LocalCopy copy = id < 0 ? null : store.copy(id);
    if (id < 0) {
      // A visit has reached objects with lower ids.
      missing.clear();
    } else if (copy != null && !lacksMembers(copy)) {
      store.pins().visit(copy);
      IdSet members = store.memberships().membersOf(id);
      if (members != null) {
        store.pins().visitMembers(members);
      }
    } else if (store.ids().isOnServer(id)) {
      missing.add(id);
    } else {
      unvisited.remove(id);
    }
    return id + 1;
  }

  /** A server of the first release has no indexed sets, whatever an object's type is called. */
  private boolean lacksMembers(LocalCopy copy) {
    return store.isSet(copy)
        && !store.memberships().isComplete(copy.id())
        && store.ids().isOnServer(copy.id())
        && connection.hasTerms();
  }

  /** Loads what {@link #missingOfPins} has listed: objects, or else the members of sets. */
  void loadPinned(List<Long> missing) {
    List<Long> objects = missing.stream().filter(id -> store.copy(id) == null).toList();
    if (objects.isEmpty()) {
      puller.pull(Puller.Plan.completing(IdSet.copyOf(missing)));
    } else {
      loadObjects(objects);
    }
  }

  private void loadObjects(List<Long> missing) {
    FetchRequest request =
        FetchRequest.of(missing)
            .withDepth(depth)
            .withLimit(PINNED_AT_ONCE)
            .withLimitBytes(PINNED_BYTES);
    try {
      depth = fetch(request) ? Math.min(4 * depth + 1, DEEPEST) : depth / 4;
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.NOT_FOUND);
      if (missing.size() > 1) {
        missing.forEach(id -> loadObjects(List.of(id)));
      } else {
        store.write(batch -> store.lose(IdSet.of(missing.get(0)), batch));
      }
    }
  }

  /** Fetches and stores objects, and returns whether most of them were new. */
  private boolean fetch(FetchRequest request) {
    Graph graph = connection.fetch(request);
    int taken = copyWriter.takeIn(graph);
    if (store.copy(request.ids().get(0)) == null) {
      // The object was written after the server commit that the replica is at.
      puller.pull(Puller.Plan.fetching(request));
    }
    return 2 * taken > graph.objects().size();
  }

  private boolean isMissing(long id) {
    return store.ids().isOnServer(id) && store.copy(id) == null;
  }
}
