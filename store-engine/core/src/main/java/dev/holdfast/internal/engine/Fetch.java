package dev.holdfast.internal.engine;

import dev.holdfast.internal.engine.format.IdBits;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.engine.format.PackedObjects;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.engine.format.SharedArrays;
import dev.holdfast.internal.engine.format.UntypedEdges;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.LongPredicate;
import java.util.function.ObjLongConsumer;

/** One breadth-first read of a graph. Not thread-safe. */
public final class Fetch {
  private static final int PREFETCHED = 1_024;

  // A fetch of LARGE objects is likely to reach its limit, so its lists then grow in one step.
  private static final int LARGE = 2_048;
  private static final int LIKELY_MOST = 32_768;

  /** The state that a fetch reads. */
  public interface Source {
    /** Announces the next reads: ascending, distinct ids. */
    void prefetch(long[] ids);

    /**
     * Moves the cursor to an object's record. Returns false if the object exists but the source
     * lacks it. Such an object goes to the frontier.
     */
    boolean read(long id, RecordCursor cursor);

    long version(RecordCursor record);

    NameDictionary names();

    /** Reads the types of ascending, distinct ids. */
    void forEachType(long[] ids, ObjLongConsumer<String> visitor);
  }

  private final Source source;
  private final FetchRequest request;
  private final LongPredicate known;
  private final RecordCursor record = new RecordCursor();
  private final SharedArrays arrays = new SharedArrays();
  private final ArrayList<PackedObject> objects = new ArrayList<>();
  private final List<PackedObject> crossing = new ArrayList<>(0);
  private final LongList queue = new LongList();
  private final IdBits queued = new IdBits();

  /** The targets that are too deep or in a field that is not followed. Some get queued later. */
  private final IdBits passedOver = new IdBits();

  /** The targets of lazy fields, and those that the client has. Their types are not read. */
  private final IdBits unlisted = new IdBits();

  private final IdBits sentObjects = new IdBits();
  private long bytes;
  private IdSet objectIds = new IdSet();
  private IdSet sent = new IdSet();

  /** The client has the {@code known} objects, and wants them only if the request names them. */
  public Fetch(Source source, FetchRequest request, LongPredicate known) {
    this.source = source;
    this.request = request;
    this.known = known;
  }

  /** Reads the graph, and returns it without a stamp. */
  public Graph run(long seq, String epoch) {
    long[] named = LongList.unboxed(request.ids());
    queue.reserve(named.length);
    for (long id : named) {
      enqueue(id);
    }
    int namedCount = queue.size();
    // A named object that the snapshot does not have is an error even beyond the limit.
    for (int next = walk(); next < namedCount; next++) {
      source.read(queue.get(next), record);
    }
    objectIds = sentObjects.toSet();
    queued.addAll(passedOver);
    sent = queued.toSet();
    List<Graph.Edge> frontier =
        sent.size() == objectIds.size() ? List.of() : edgesTo(sent.minus(objectIds));
    sent.addAll(unlisted.toSet());
    return new Graph(seq, epoch, OptionalLong.empty(), new PackedObjects(objects), frontier);
  }

  /** The ids of the objects in the graph; not a copy. */
  public IdSet objectIds() {
    return objectIds;
  }

  /** The ids of the objects in the graph and of all their targets; not a copy. */
  public IdSet sent() {
    return sent;
  }

  /** The objects in the graph that refer into peers. */
  public List<PackedObject> crossing() {
    return crossing;
  }

  /** Reads the queued objects up to the limits, and returns the index of the first unread one. */
  private int walk() {
    int levelEnd = queue.size();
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
        prefetchedEnd = prefetchFrom(next);
      }
      if (source.read(queue.get(next), record)) {
        send(depth < request.depth());
      }
    }
    return next;
  }

  /** Prefetches a part of the queue, and returns the index at which that part ends. */
  private int prefetchFrom(int next) {
    int end = Math.min(queue.size(), next + Math.min(request.limit() - objects.size(), PREFETCHED));
    if (end - next > 1) {
      long[] ids = queue.slice(next, end);
      Arrays.sort(ids);
      source.prefetch(ids);
    }
    return end;
  }

  private void send(boolean deeper) {
    PackedObject object = record.pack(source.names(), source.version(record), arrays);
    if (objects.size() == LARGE) {
      int more = Math.min(request.limit(), LIKELY_MOST) - LARGE;
      objects.ensureCapacity(LARGE + more);
      queue.reserve(more);
    }
    objects.add(object);
    sentObjects.add(object.id());
    bytes += object.length();
    if (record.hasPeerReferences()) {
      crossing.add(object);
    }
    if (request.follow() != null || record.hasLazyField()) {
      reachByField(deeper);
      return;
    }
    LongList targets = record.references();
    for (int i = 0; i < targets.size(); i++) {
      reach(targets.get(i), deeper);
    }
  }

  private void reachByField(boolean deeper) {
    Set<String> follow = request.follow();
    record
        .fields(source.names())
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
    if (queued.contains(id)) {
      return;
    }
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

  private List<Graph.Edge> edgesTo(IdSet outside) {
    long[] ids = outside.toArray();
    if (request.omit().contains(FetchRequest.Omission.TYPES)) {
      return new UntypedEdges(ids);
    }
    List<Graph.Edge> frontier = new ArrayList<>(ids.length);
    source.forEachType(ids, (type, id) -> frontier.add(new Graph.Edge(id, type)));
    return frontier;
  }
}
