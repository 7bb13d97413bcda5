package dev.holdfast.internal.engine;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.store.FetchRequest;
import dev.holdfast.store.Graph;
import dev.holdfast.store.Limits;
import dev.holdfast.store.StoredObject;
import dev.holdfast.store.Value;
import dev.holdfast.store.Values;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;

/** One breadth-first read of a view. Not thread-safe. */
final class Fetch {
  private static final int PREFETCHED = 1_024;

  private final Store store;
  private final View view;
  private final FetchRequest request;
  private final List<StoredObject> objects = new ArrayList<>();
  private final LongList queue = new LongList();
  private final IdSet queued = new IdSet();

  /** Referred to, but too deep or along a field that is not followed. Some get queued later. */
  private final IdSet passedOver = new IdSet();

  /** Referred to by lazy fields. Not even their types are read. */
  private final IdSet unlisted = new IdSet();

  private long bytes;

  Fetch(Store store, View view, FetchRequest request) {
    this.store = store;
    this.view = view;
    this.request = request;
  }

  /** The graph, without a stamp. */
  Graph run() {
    long[] named = request.ids().stream().mapToLong(Long::longValue).toArray();
    view.pin(named);
    Arrays.stream(named).forEach(this::enqueue);
    int namedCount = queue.size();
    int levelEnd = namedCount;
    int prefetchedEnd = 0;
    int depth = 0;
    while (objects.size() < Math.min(queue.size(), request.limit()) && bytes < Limits.FETCH_BYTES) {
      int next = objects.size();
      if (next == levelEnd) {
        levelEnd = queue.size();
        depth++;
      }
      if (next == prefetchedEnd) {
        prefetchedEnd = Math.min(Math.min(queue.size(), request.limit()), next + PREFETCHED);
        long[] ids = queue.slice(next, prefetchedEnd);
        Arrays.sort(ids);
        view.prefetch(ids);
      }
      send(view.read(queue.get(next)), depth);
    }
    // A named object that the snapshot does not have is an error even beyond the limit.
    for (int i = objects.size(); i < namedCount; i++) {
      view.read(queue.get(i));
    }
    return new Graph(view.seq(), store.header().epoch(), OptionalLong.empty(), objects, frontier());
  }

  /** The objects and all that they refer to. */
  IdSet sent() {
    IdSet sent = queued.copy();
    sent.addAll(passedOver);
    sent.addAll(unlisted);
    return sent;
  }

  private void send(ObjectRecord record, int depth) {
    StoredObject object = store.records().decode(record);
    objects.add(object);
    bytes += record.bytes().length;
    Set<String> follow = request.follow();
    boolean deeper = depth < request.depth();
    if (follow == null && !hasLazyField(object)) {
      for (long target : record.references()) {
        reach(target, deeper);
      }
      return;
    }
    object
        .fields()
        .forEach(
            (field, value) -> {
              boolean followed = deeper && (follow == null || follow.contains(field));
              for (long target : Values.referencedIds(value)) {
                if (isLazy(value)) {
                  unlisted.add(target);
                } else {
                  reach(target, followed);
                }
              }
            });
  }

  private static boolean hasLazyField(StoredObject object) {
    for (Value value : object.fields().values()) {
      if (isLazy(value)) {
        return true;
      }
    }
    return false;
  }

  private static boolean isLazy(Value field) {
    return field instanceof Value.Tagged tagged && tagged.tag().equals(Value.Tagged.LAZY);
  }

  private void reach(long id, boolean followed) {
    if (followed) {
      enqueue(id);
    } else {
      passedOver.add(id);
    }
  }

  private void enqueue(long id) {
    if (queued.add(id)) {
      queue.add(id);
    }
  }

  private List<Graph.Edge> frontier() {
    IdSet outside = passedOver.minus(queued);
    for (int i = objects.size(); i < queue.size(); i++) {
      outside.add(queue.get(i));
    }
    List<Graph.Edge> frontier = new ArrayList<>();
    view.forEachType(outside.toArray(), (type, id) -> frontier.add(new Graph.Edge(id, type)));
    return frontier;
  }
}
