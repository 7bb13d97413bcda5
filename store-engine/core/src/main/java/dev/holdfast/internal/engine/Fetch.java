package dev.holdfast.internal.engine;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.store.FetchRequest;
import dev.holdfast.internal.store.Graph;
import dev.holdfast.internal.store.StoredObject;
import dev.holdfast.internal.store.Values;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.LongPredicate;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/** One breadth-first read. Not thread-safe. */
public final class Fetch {
  private static final int PREFETCHED = 1_024;

  /** The state that is read. */
  public interface Source {
    /** Announces the next reads: ascending, distinct ids. */
    void prefetch(long[] ids);

    /** Null for an object that exists, but is not here; it goes to the frontier. */
    @Nullable ObjectRecord read(long id);

    StoredObject packed(ObjectRecord record);

    /** For ascending, distinct ids. */
    void forEachType(long[] ids, ObjLongConsumer<String> visitor);
  }

  private final Source source;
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
  private final IdSet objectIds = new IdSet();

  /**
   * @param known the objects that the client has, and wants only if it names them
   */
  public Fetch(Source source, FetchRequest request, LongPredicate known) {
    this.source = source;
    this.request = request;
    this.known = known;
  }

  /** The graph, without a stamp. */
  public Graph run(long seq, String epoch) {
    request.ids().forEach(this::enqueue);
    int namedCount = queue.size();
    int levelEnd = namedCount;
    int prefetchedEnd = 0;
    int depth = 0;
    int next = 0;
    for (;
        next < queue.size() && objects.size() < request.limit() && bytes < request.limitBytes();
        next++) {
      if (next == levelEnd) {
        levelEnd = queue.size();
        depth++;
      }
      if (next == prefetchedEnd) {
        prefetchedEnd =
            Math.min(queue.size(), next + Math.min(request.limit() - objects.size(), PREFETCHED));
        long[] ids = queue.slice(next, prefetchedEnd);
        Arrays.sort(ids);
        source.prefetch(ids);
      }
      ObjectRecord record = source.read(queue.get(next));
      if (record != null) {
        send(record, depth);
      }
    }
    // A named object that the snapshot does not have is an error even beyond the limit.
    for (; next < namedCount; next++) {
      source.read(queue.get(next));
    }
    return new Graph(seq, epoch, OptionalLong.empty(), objects, frontier());
  }

  /** The objects alone; not a copy. */
  public IdSet objectIds() {
    return objectIds;
  }

  /** The objects and all that they refer to. */
  public IdSet sent() {
    IdSet sent = queued.copy();
    sent.addAll(passedOver);
    sent.addAll(unlisted);
    return sent;
  }

  private void send(ObjectRecord record, int depth) {
    StoredObject object = source.packed(record);
    objectIds.add(record.id());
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
    IdSet outside = queued.copy();
    outside.addAll(passedOver);
    outside.removeAll(objectIds);
    List<Graph.Edge> frontier = new ArrayList<>();
    if (request.omit().contains(FetchRequest.Omission.TYPES)) {
      outside.forEach(id -> frontier.add(new Graph.Edge(id, "")));
    } else {
      source.forEachType(outside.toArray(), (type, id) -> frontier.add(new Graph.Edge(id, type)));
    }
    return frontier;
  }
}
