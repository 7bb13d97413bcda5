package dev.holdfast.internal.client.session;

import dev.holdfast.internal.blob.BlobForm;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.engine.format.PackedObjects;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Finds the objects that the roots reach, on plain records and with a few bits for each object.
 *
 * <p>A walk ends in one snapshot, so it misses no object that others move meanwhile. A later walk
 * reads only the objects that have changed and what they newly reach, and so does a walk whose
 * snapshot was lost. Not thread-safe.
 */
public final class ReachedObjects {
  private static final int FEWEST_FETCHED = 16;
  private static final int MOST_FETCHED = 8_192;
  private static final int MOST_LOST_SNAPSHOTS = 100;
  private static final Duration CHANGES_WAIT = Duration.ofSeconds(30);
  private static final Set<FetchRequest.Omission> OMITTED =
      Set.of(FetchRequest.Omission.SENT, FetchRequest.Omission.TYPES);

  private final Session session;
  private final RecordCursor cursor = new RecordCursor();
  private final IdSet reached = IdSet.of(StoredObject.ROOTS_ID);
  private final IdSet waiting = IdSet.of(StoredObject.ROOTS_ID);

  /**
   * Each reached object is waiting, or was read as of this commit. Negative before a first walk.
   */
  private long seq = -1;

  /** For each indexed set, the commit as of which its members have been reached. */
  private final Map<Long, Long> listedAt = new HashMap<>();

  public ReachedObjects(Session session) {
    this.session = session;
  }

  /** Visits the objects that are reached now, but for those that a walk has visited as they are. */
  public void walk(Consumer<PackedObject> visitor) {
    for (int lost = 0; ; lost++) {
      Transaction snapshot = session.begin();
      try {
        if (seq >= 0 && seq != snapshot.seq()) {
          Changes changes = session.patiently(this::changesSoFar);
          waiting.addAll(IdSet.copyOf(changes.changed()).intersection(reached));
        }
        seq = snapshot.seq();
        drain(snapshot.id(), visitor);
        return;
      } catch (StoreException e) {
        if (e.code() != ErrorCode.EXPIRED || lost == MOST_LOST_SNAPSHOTS) {
          throw e;
        }
      } finally {
        session.rollback(snapshot.id());
      }
    }
  }

  /** Returns a future that completes when there may be more to walk, or after a while. */
  public CompletableFuture<?> nextChange() {
    return seq < 0
        ? CompletableFuture.completedFuture(true)
        : session.service().changes(seq, null, CHANGES_WAIT);
  }

  private Changes changesSoFar() {
    try {
      return session.service().changes(seq, null, Duration.ZERO).join();
    } catch (CompletionException e) {
      throw RuntimeEnvironment.failure(e);
    }
  }

  private void drain(String transaction, Consumer<PackedObject> visitor) {
    int mostNamed = MOST_FETCHED;
    int unnamed = 0;
    while (!waiting.isEmpty()) {
      long[] named = waiting.first(mostNamed);
      Graph graph = fetch(transaction, named, Math.min(named.length + unnamed, MOST_FETCHED));
      if (graph == null) {
        // An object from a lost snapshot has been collected. Halving finds out which.
        if (named.length == 1) {
          waiting.remove(named[0]);
        }
        mostNamed = Math.max(named.length / 2, 1);
        continue;
      }
      int visited = 0;
      for (PackedObject record : PackedObjects.in(graph)) {
        visited += visit(transaction, record, visitor) ? 1 : 0;
      }
      mostNamed = Math.min(2 * mostNamed, MOST_FETCHED);
      // Go deeper as long as that finds new objects, or a chain would take a call for each link.
      unnamed = Math.max(4 * (visited - named.length), FEWEST_FETCHED);
    }
  }

  /** Returns null if a named object is gone. */
  private @Nullable Graph fetch(String transaction, long[] named, int limit) {
    FetchRequest request =
        FetchRequest.of(LongList.boxed(named))
            .withDepth(FetchRequest.ALL)
            .withLimit(limit)
            .withLimitBytes((int) Math.min(session.cacheBytes() / 8, Limits.FETCH_BYTES))
            .withOmit(OMITTED)
            .withTransaction(transaction)
            .withEpoch(session.seenTerms().guard());
    try {
      return session.patiently(() -> session.service().fetch(request));
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.NOT_FOUND);
      if (named.length == 1) {
        // This fails if it is the whole service that is gone.
        session.patiently(session.seenTerms()::follow);
      }
      return null;
    }
  }

  private boolean visit(String transaction, PackedObject record, Consumer<PackedObject> visitor) {
    if (!waiting.contains(record.id())) {
      return false;
    }
    if (record.type().equals(IndexDefinition.SET_TYPE)) {
      reachMembers(transaction, record.id());
    }
    visitor.accept(record);
    waiting.remove(record.id());
    // A blob refers only to its chunks, which are large and refer to nothing.
    if (!record.type().equals(BlobForm.TYPE)) {
      record.forEachHeld(cursor, this::reach);
    }
    return true;
  }

  private void reachMembers(String transaction, long set) {
    MembersRequest first =
        MembersRequest.of(List.of(set), listedAt.getOrDefault(set, 0L))
            .withTransaction(transaction)
            .withEpoch(session.seenTerms().guard());
    String after = null;
    do {
      MembersRequest request = first.withAfter(after);
      Members page = session.patiently(() -> session.service().members(request));
      page.ranges().forEach(range -> range.members().forEach(this::reach));
      after = page.next();
    } while (after != null);
    listedAt.put(set, seq);
  }

  private void reach(long id) {
    if (reached.add(id)) {
      waiting.add(id);
    }
  }
}
