package dev.holdfast.internal.client.session;

import dev.holdfast.FetchPlan;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.store.ErrorCode;
import dev.holdfast.store.FetchRequest;
import dev.holdfast.store.Graph;
import dev.holdfast.store.Limits;
import dev.holdfast.store.StoreException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.LongPredicate;

/**
 * Decides what is fetched along with an object. Not thread-safe.
 *
 * <p>The adaptive plan works on credit: each object that the program uses earns some, and each one
 * fetched costs one. So a traversal that uses what it gets grows its fetches eightfold a round
 * trip, and one that does not wastes at most that factor. A depth-first walk of a dense graph uses
 * what it gets only much later, so a long walk also gets about as many objects as cost the same as
 * the round trip itself.
 */
public final class Prefetcher {
  private static final int FIRST_CREDIT = 32;
  private static final int EARNED_PER_USE = 8;
  private static final int MOST_CREDIT = 8_192;

  record Fetched(List<Cached> records, List<Graph.Edge> frontier) {
    long weight() {
      return records.stream().mapToLong(Cached::weight).sum();
    }
  }

  private final long mostBytes;
  private final int roundTripObjects;
  private final Function<FetchRequest, Fetched> fetcher;
  private final LongPredicate isCached;

  private final Sightings inSight = new Sightings();

  private FetchPlan plan;
  private int credit = FIRST_CREDIT;
  private int mostObjects = MOST_CREDIT;

  /** The objects used since the program last asked for one by id. */
  private long walked;

  /**
   * @param mostBytes about how much one adaptive fetch may bring, so that it stays cached until
   *     used
   */
  Prefetcher(
      FetchPlan plan,
      long mostBytes,
      int roundTripObjects,
      Function<FetchRequest, Fetched> fetcher,
      LongPredicate isCached) {
    this.plan = plan;
    this.mostBytes = mostBytes;
    this.roundTripObjects = roundTripObjects;
    this.fetcher = fetcher;
    this.isCached = isCached;
  }

  public void use(FetchPlan other) {
    plan = other;
  }

  /** The program has been given a reference to this object, among others. */
  public void sighted(long id) {
    inSight.add(id);
  }

  /** The program asks for an object by id, so the walk so far says nothing about what comes. */
  public void jumped() {
    walked = 0;
  }

  void used(long id) {
    walked++;
    inSight.remove(id);
    credit = Math.min(credit + EARNED_PER_USE, MOST_CREDIT);
  }

  Cached fault(long id) {
    return fetch(id, plan);
  }

  /** Returns the object itself. */
  Cached fetch(long id, FetchPlan how) {
    if (how instanceof FetchPlan.Depth depth) {
      return fetchToDepth(id, depth.references());
    }
    if (how instanceof FetchPlan.Cluster cluster) {
      return fetchNearest(List.of(id), cluster.objects()).records().get(0);
    }
    int floor = (int) Math.min(walked, roundTripObjects);
    int size = Math.max(Math.min(Math.max(credit, floor), mostObjects), 1);
    Fetched fetched = fetchWithCompany(id, size);
    int count = fetched.records().size();
    credit = Math.max(credit - count, 0);
    mostObjects = (int) Math.min(mostBytes * count / fetched.weight(), MOST_CREDIT);
    return fetched.records().get(0);
  }

  /** The elements of a long list need not refer to each other, so they are asked for by name. */
  private Fetched fetchWithCompany(long id, int size) {
    List<Long> ids = new ArrayList<>(List.of(id));
    inSight.moveTo(id);
    while (ids.size() < size) {
      long next = inSight.take();
      if (next < 0) {
        break;
      }
      if (!isCached.test(next)) {
        ids.add(next);
      }
    }
    try {
      return fetchNearest(ids, size);
    } catch (StoreException e) {
      if (e.code() != ErrorCode.NOT_FOUND || ids.size() == 1) {
        throw e;
      }
      return fetchNearest(List.of(id), size);
    }
  }

  private Fetched fetchNearest(List<Long> ids, int size) {
    int limit = Math.min(size, Limits.FETCH_OBJECTS);
    return fetcher.apply(FetchRequest.of(ids).withDepth(FetchRequest.ALL).withLimit(limit));
  }

  private Cached fetchToDepth(long id, int depth) {
    FetchRequest request = FetchRequest.of(id).withDepth(depth).withLimit(MOST_CREDIT);
    Fetched fetched = fetcher.apply(request);
    Cached first = fetched.records().get(0);
    if (depth != FetchRequest.ALL) {
      return first;
    }
    IdSet seen = new IdSet();
    IdSet waiting = new IdSet();
    for (long bytes = fetched.weight(); bytes < 4 * mostBytes; bytes += fetched.weight()) {
      fetched.records().forEach(record -> seen.add(record.object().id()));
      fetched.frontier().forEach(edge -> waiting.add(edge.id()));
      waiting.removeAll(seen);
      if (waiting.isEmpty()) {
        break;
      }
      fetched = fetcher.apply(request.withIds(LongList.boxed(waiting.first(MOST_CREDIT))));
    }
    return first;
  }
}
