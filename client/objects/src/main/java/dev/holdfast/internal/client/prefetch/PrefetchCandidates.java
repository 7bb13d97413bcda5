package dev.holdfast.internal.client.prefetch;

import dev.holdfast.internal.client.cache.FetchedRecords;
import dev.holdfast.internal.engine.format.IdBits;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.UntypedEdges;
import java.util.List;
import java.util.function.LongPredicate;

/**
 * The objects that a fetch could name beside the needed one: first the objects that the program has
 * references to, then the objects that earlier answers left out. Not thread-safe.
 */
final class PrefetchCandidates {
  private final LongPredicate isCached;
  private final LongPredicate isUsed;
  private final SeenReferences seenReferences;
  private final IdBits received = new IdBits();
  private final IdSet frontier = new IdSet();

  /** The objects that were received once, but that the cache may have dropped since. */
  private final IdSet maybeDropped = new IdSet();

  private long lastFromFrontier;
  private long lastNeeded;
  private long neededBefore;

  /** Whether the program works its way towards lower ids, as a walk with a stack does. */
  private boolean isDescending;

  PrefetchCandidates(int mostReferences, LongPredicate isCached, LongPredicate isUsed) {
    this.isUsed = isUsed;
    this.isCached = isCached;
    this.seenReferences =
        new SeenReferences(mostReferences, id -> !received.contains(id) && !isCached.test(id));
  }

  void referenceSeen(long id) {
    if (!received.contains(id)) {
      seenReferences.add(id);
    }
  }

  void takeIn(FetchedRecords fetched) {
    received.addAll(fetched.ids());
    frontier.removeAll(fetched.ids().toSet());
    for (long id : UntypedEdges.idsIn(fetched.frontier())) {
      if (!received.contains(id)) {
        frontier.add(id);
      }
    }
  }

  /** Whether the service has listed this object as left out, and has never sent it. */
  boolean isInFrontier(long id) {
    return frontier.contains(id) && !maybeDropped.contains(id);
  }

  /** Returns up to {@code count} ids to fetch, starting with this object, which is not cached. */
  List<Long> around(long id, int count) {
    if (received.contains(id)) {
      // The cache has dropped this object, and so maybe others that are still to be used.
      IdSet all = received.toSet();
      all.forEach(
          other -> {
            if (!isUsed.test(other)) {
              frontier.add(other);
            }
          });
      maybeDropped.addAll(all);
      received.clear();
    }
    ChosenIds ids = new ChosenIds();
    ids.add(id);
    seenReferences.moveTo(id);
    isDescending = id < lastNeeded && lastNeeded < neededBefore;
    neededBefore = lastNeeded;
    lastNeeded = id;
    lastFromFrontier = id;
    return fill(ids, count);
  }

  /** Returns up to {@code count} ids to fetch, going on from the last choice. */
  List<Long> next(int count) {
    return fill(new ChosenIds(), count);
  }

  private List<Long> fill(ChosenIds ids, int count) {
    if (ids.size() < count) {
      seenReferences.take(id -> !ids.add(id) || ids.size() < count);
    }
    // Go in the order of ids, since objects made together are stored and used together.
    for (long from : new long[] {lastFromFrontier, isDescending ? Long.MAX_VALUE : 0}) {
      for (long id = nearest(from);
          id >= 0 && ids.size() < count;
          id = nearest(isDescending ? id - 1 : id + 1)) {
        if (isCached.test(id)) {
          // Count the object as received, so that it is not forgotten if the cache drops it.
          frontier.remove(id);
          received.add(id);
        } else if (ids.add(id)) {
          lastFromFrontier = id;
        }
      }
    }
    return LongList.boxed(ids.inOrder.toArray());
  }

  private long nearest(long from) {
    return isDescending ? frontier.previous(from) : frontier.next(from);
  }

  private static final class ChosenIds {
    private final LongList inOrder = new LongList();
    private final IdBits members = new IdBits();

    boolean add(long id) {
      boolean isNew = members.add(id);
      if (isNew) {
        inOrder.add(id);
      }
      return isNew;
    }

    int size() {
      return inOrder.size();
    }
  }
}
