package dev.holdfast.internal.engine;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.store.FetchRequest;
import dev.holdfast.store.Graph;
import dev.holdfast.store.StoredObject;
import dev.holdfast.store.Value;
import dev.holdfast.store.Values;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.LongPredicate;

/** One breadth-first read of a view. Not thread-safe. */
final class Fetch {
  private static final int PREFETCHED = 1_024;

  private final Store store;
  private final View view;
  private final FetchRequest request;
  private final LongPredicate known;
  private final List<StoredObject> objects = new ArrayList<>();
  private final LongList queue = new LongList();
  private final IdSet queued = new IdSet();

  /** Referred to, but too deep or along a field that is not followed. Some get queued later. */
  private final IdSet passedOver = new IdSet();

  /** Referred to by lazy fields, or known to the client. Not even their types are read. */
  private final IdSet unlisted = new IdSet();

  private long bytes;

  /**
   * @param known the objects that the client has, and wants only if it names them
   */
  Fetch(Store store, View view, FetchRequest request, LongPredicate known) {
    this.known = known;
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
    while (objects.size() < Math.min(queue.size(), request.limit())
        && bytes < request.limitBytes()) {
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

  /** The objects alone. */
  IdSet objectIds() {
    return IdSet.of(queue.slice(0, objects.size()));
  }

  /** The objects and all that they refer to. */
  IdSet sent() {
    IdSet sent = queued.copy();
    sent.addAll(passedOver);
    sent.addAll(unlisted);
    return sent;
  }

  private void send(ObjectRecord record, int depth) {
    StoredObject object = store.records().packed(record);
    objects.add(object);
    bytes += record.bytes().length;
    Set<String> follow = request.follow();
    boolean deeper = depth < request.depth();
    if (follow == null && !record.hasLazyField()) {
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

  private static boolean isLazy(Value field) {
    return field instanceof Value.Tagged tagged && tagged.tag().equals(Value.Tagged.LAZY);
  }

  private void reach(long id, boolean followed) {
    if (known.test(id)) {
      unlisted.add(id);
    } else if (followed) {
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
    if (request.omit().contains(FetchRequest.Omission.TYPES)) {
      outside.forEach(id -> frontier.add(new Graph.Edge(id, "")));
    } else {
      view.forEachType(outside.toArray(), (type, id) -> frontier.add(new Graph.Edge(id, type)));
    }
    return frontier;
  }
}
