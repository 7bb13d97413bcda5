package dev.holdfast.internal.client.prefetch;

import dev.holdfast.FetchPlan;
import dev.holdfast.internal.client.cache.FetchedRecords;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.Limits;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides which objects are fetched along with a needed one. Not thread-safe.
 *
 * <p>The adaptive plan works on credit: each object that the program uses earns credit, and each
 * fetched object costs one. So a traversal that uses its objects grows its fetches eightfold per
 * round trip, and any other wastes at most that factor. A depth-first walk of a dense graph uses
 * its objects only much later, so a long walk also gets about as many objects as cost the same as
 * the round trip itself, and more each time that it has to wait.
 *
 * <p>A fetch's <em>width</em> is how many objects it names; the rest of its size goes into depth.
 * The width grows while the program uses the named objects. A long walk also fetches ahead.
 */
public final class Prefetcher {
  private static final System.Logger LOG = System.getLogger(Prefetcher.class.getName());
  private static final int EARNED_PER_USE = 8;
  private static final int MOST_CREDIT = 32_768;
  private static final int WAITS_PER_STEP = 2;
  private static final int NARROWING = 4;
  private static final int DEPTH_STEP = 8_192;
  private static final int LONG_WALK = 2_048;
  private static final int USES_BETWEEN_LOOKS = 128;
  private static final long FETCHES_AHEAD = 4;
  private static final int SEEN_REFERENCE_BYTES = 32;
  private static final Set<FetchRequest.Omission> ONLY_NEW = Set.of(FetchRequest.Omission.SENT);

  /** The transaction that the prefetcher works for. */
  public interface Source {
    /** Fetches into the cache. */
    FetchedRecords fetch(FetchRequest request, FetchedRecords.Use use);

    /** Fetches in the background. Returns null if that cannot be done now, or there are no ids. */
    @Nullable CompletableFuture<FetchedRecords> fetchAhead(Supplier<FetchRequest> request);

    @Nullable PackedObject find(long id);

    boolean hasRead(long id);

    /** The plan that a policy has put in place of the adaptive plan, or null. */
    @Nullable FetchPlan steeredPlan();
  }

  private final long mostBytes;
  private final int roundTripObjects;
  private final Source source;
  private final PrefetchCandidates candidates;
  private FetchPlan plan;
  private int credit;
  private int mostObjects = MOST_CREDIT;
  private int width;

  /** Above 1 while narrow fetches have found little that is new, as in a dense graph. */
  private int leastWidth = 1;

  private long objectBytes;

  // These four describe the last adaptive fetch.
  private List<Long> named = List.of();
  private int asked;
  private int brought;
  private boolean reachedAll;

  private @Nullable CompletableFuture<FetchedRecords> ahead;

  /** The number of objects used since the program last asked for an object by id. */
  private long walked;

  /** How often the program has waited for a fetch since then. */
  private long waits;

  /** How many more objects have arrived than were used, since the program last had to wait. */
  private long unused;

  /** The same count for the whole transaction. Objects fetched too early are dropped unused. */
  private long unusedInAll;

  /** One adaptive fetch brings about {@code mostBytes} at most, so it stays cached until used. */
  public Prefetcher(FetchPlan plan, long mostBytes, int roundTripObjects, Source source) {
    this.plan = plan;
    this.mostBytes = mostBytes;
    this.roundTripObjects = roundTripObjects;
    this.source = source;
    this.credit = Math.max(roundTripObjects / 2, 32);
    this.width = credit;
    this.candidates =
        new PrefetchCandidates(
            (int) Math.min(mostBytes / SEEN_REFERENCE_BYTES + MOST_CREDIT, 1 << 24),
            id -> source.find(id) != null,
            source::hasRead);
  }

  public void use(FetchPlan other) {
    plan = other;
  }

  public FetchPlan chosenPlan() {
    return plan;
  }

  /** Notes that the program has been given a reference to this object. */
  public void referenceSeen(long id) {
    candidates.referenceSeen(id);
  }

  /** Notes that the program asked for an object by id, so the walk so far predicts nothing. */
  public void jumped() {
    walked = 0;
    waits = 0;
    leastWidth = 1;
  }

  public void used() {
    unused--;
    unusedInAll = Math.max(unusedInAll - 1, 0);
    credit = Math.min(credit + EARNED_PER_USE, MOST_CREDIT);
    if (++walked % USES_BETWEEN_LOOKS == 0
        && walked >= LONG_WALK
        && plan() instanceof FetchPlan.Adaptive) {
      lookAhead();
    }
  }

  public PackedObject fault(long id) {
    if (ahead != null) {
      takeInAhead();
      PackedObject arrived = source.find(id);
      if (arrived != null) {
        return arrived;
      }
    }
    return fetch(id, plan());
  }

  /** Fetches an object and its neighbours by a plan, and returns the object. */
  public PackedObject fetch(long id, FetchPlan how) {
    if (how instanceof FetchPlan.Depth depth) {
      return fetchToDepth(id, depth.references());
    }
    if (how instanceof FetchPlan.Cluster cluster) {
      return source
          .fetch(nearest(List.of(id), cluster.objects()), FetchedRecords.Use.UNKNOWN)
          .records()
          .get(0);
    }
    if (ahead != null) {
      takeInAhead();
    }
    // Each wait shows that the fetches so far were too small, as long as the cache has room.
    long trips = cacheHasRoom() ? 1 + waits++ / WAITS_PER_STEP : 1;
    int floor =
        (int)
            Math.min(Math.min(walked * Math.min(trips, 2), trips * roundTripObjects), MOST_CREDIT);
    asked = Math.max(Math.min(Math.max(credit, floor), mostObjects), 1);
    adaptWidth();
    FetchedRecords fetched = fetchWithCandidates(id);
    credit = Math.max(credit - fetched.records().size(), 0);
    unused = 0;
    takeIn(fetched);
    return fetched.records().get(0);
  }

  private FetchPlan plan() {
    return plan instanceof FetchPlan.Adaptive
        ? Objects.requireNonNullElse(source.steeredPlan(), plan)
        : plan;
  }

  private void adaptWidth() {
    if (named.isEmpty()) {
      return;
    }
    int used = 0;
    for (long id : LongList.unboxed(named)) {
      used += source.hasRead(id) ? 1 : 0;
    }
    if (2 * used <= named.size()) {
      width = Math.max(used, cacheHasRoom() ? leastWidth : 1);
    } else {
      width = Math.max(width, used == 1 ? 2 : used * EARNED_PER_USE);
    }
    widenIfRoomWasLeft();
  }

  /** Widens the fetch if the named objects reached little, as naming more then costs no depth. */
  private void widenIfRoomWasLeft() {
    if (reachedAll && brought > 0) {
      int filling = named.size() * (asked / brought);
      width = Math.max(width, filling);
      leastWidth = Math.max(leastWidth, filling / NARROWING);
    } else if (named.size() <= leastWidth) {
      leastWidth = Math.max(leastWidth / 2, 1);
    }
  }

  private FetchedRecords fetchWithCandidates(long id) {
    // Omit sent objects only on the frontier: others may have been dropped by the cache, or lost.
    Set<FetchRequest.Omission> omit = candidates.isInFrontier(id) ? ONLY_NEW : Set.of();
    named = candidates.around(id, Math.min(width, asked));
    try {
      return source.fetch(adaptive(named).withOmit(omit), FetchedRecords.Use.LIKELY);
    } catch (StoreException e) {
      if (e.code() != ErrorCode.NOT_FOUND || named.size() == 1) {
        throw e;
      }
      named = List.of(id);
      return source.fetch(adaptive(named), FetchedRecords.Use.LIKELY);
    }
  }

  private void lookAhead() {
    if (ahead != null && ahead.isDone()) {
      takeInAhead();
    }
    if (ahead == null
        && brought > 0
        && unused < mostObjects
        && (cacheHasRoom() || unusedInAll < FETCHES_AHEAD * mostObjects)) {
      ahead = source.fetchAhead(this::nextRequest);
    }
  }

  /** Whether the cache is sure to keep the objects that have arrived but are not used yet. */
  private boolean cacheHasRoom() {
    return unusedInAll * objectBytes < mostBytes;
  }

  private FetchRequest nextRequest() {
    asked = (int) Math.min(mostObjects, walked * FETCHES_AHEAD);
    widenIfRoomWasLeft();
    List<Long> ids = candidates.next(Math.min(width, asked));
    named = ids.isEmpty() ? named : ids;
    return adaptive(ids).withOmit(ONLY_NEW);
  }

  private void takeInAhead() {
    CompletableFuture<FetchedRecords> pending = Objects.requireNonNull(ahead);
    ahead = null;
    try {
      takeIn(pending.join());
    } catch (CompletionException e) {
      // If the cause matters, the program's own fetch meets it again.
      LOG.log(System.Logger.Level.DEBUG, "reading ahead failed", e);
      brought = 0;
    }
  }

  private void takeIn(FetchedRecords fetched) {
    brought = fetched.records().size();
    reachedAll = fetched.frontier().isEmpty();
    unused += brought;
    unusedInAll += brought;
    objectBytes = fetched.weight() / brought;
    mostObjects = (int) Math.max(Math.min(mostBytes / objectBytes, MOST_CREDIT), 1);
    candidates.takeIn(fetched);
  }

  /** Builds a request that is bounded in bytes too, as objects may be far larger than before. */
  private FetchRequest adaptive(List<Long> ids) {
    return nearest(ids, asked).withLimitBytes((int) Math.min(mostBytes, Limits.FETCH_BYTES));
  }

  private static FetchRequest nearest(List<Long> ids, int size) {
    return FetchRequest.of(ids)
        .withDepth(FetchRequest.ALL)
        .withLimit(Math.min(size, Limits.FETCH_OBJECTS));
  }

  private PackedObject fetchToDepth(long id, int depth) {
    FetchRequest request = FetchRequest.of(id).withDepth(depth).withLimit(DEPTH_STEP);
    FetchedRecords fetched = source.fetch(request, FetchedRecords.Use.UNKNOWN);
    PackedObject first = fetched.records().get(0);
    if (depth != FetchRequest.ALL) {
      return first;
    }
    IdSet seen = new IdSet();
    IdSet waiting = new IdSet();
    for (long bytes = fetched.weight(); bytes < 4 * mostBytes; bytes += fetched.weight()) {
      fetched.records().forEach(record -> seen.add(record.id()));
      fetched.frontier().forEach(edge -> waiting.add(edge.id()));
      waiting.removeAll(seen);
      if (waiting.isEmpty()) {
        break;
      }
      fetched =
          source.fetch(
              request.withIds(LongList.boxed(waiting.first(DEPTH_STEP))),
              FetchedRecords.Use.UNKNOWN);
    }
    return first;
  }
}
