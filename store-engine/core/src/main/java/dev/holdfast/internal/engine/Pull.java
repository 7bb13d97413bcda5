package dev.holdfast.internal.engine;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.ObjectVersion;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * Reads from one snapshot of another service the objects that changed after a known commit. An
 * offline replica and a relay both follow their service this way. They differ only in where they
 * put the objects: a replica merges its outbox into them, and a relay stages them in its own
 * engine.
 *
 * <p>For one use, on one thread.
 */
public final class Pull implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(Pull.class.getName());
  private static final int FETCHED_AT_ONCE = 4_096;

  /** How long the service keeps an unused snapshot. */
  public static final Duration LEASE = Duration.ofMinutes(2);

  /** The service, as one of its registered clients reaches it. */
  public interface Source {
    Transaction begin(OptionalLong since);

    /** Fetches objects, which the client holds from then on. */
    Graph fetch(FetchRequest request);

    /** Returns the held objects that changed after a commit, without waiting for a change. */
    Changes changesSoFar(long since);

    void rollback(String transaction);
  }

  private final Source source;
  private final long since;
  private final Transaction snapshot;

  /** Opens the snapshot. {@code since} is the last commit that the caller has. */
  public Pull(Source source, long since) {
    this.source = source;
    this.since = since;
    this.snapshot = source.begin(OptionalLong.of(since));
  }

  public Transaction snapshot() {
    return snapshot;
  }

  /** Visits the id of each changed object, with its new version if the service has told it. */
  public void forEachChanged(BiConsumer<Long, OptionalLong> visitor) {
    List<ObjectVersion> changed = snapshot.changed();
    if (changed != null) {
      changed.forEach(object -> visitor.accept(object.id(), OptionalLong.of(object.version())));
    } else {
      source.changesSoFar(since).changed().forEach(id -> visitor.accept(id, OptionalLong.empty()));
    }
  }

  /** Fetches all of these objects in bounded requests, and empties the set. */
  public void fetchAll(IdSet ids, Consumer<Graph> receiver) {
    while (!ids.isEmpty()) {
      Graph graph = fetchSome(ids, 0);
      graph.objects().forEach(object -> ids.remove(object.id()));
      receiver.accept(graph);
    }
  }

  /** Makes one bounded request for the lowest of these ids, and follows references to a depth. */
  public Graph fetchSome(IdSet ids, int depth) {
    return fetch(
        FetchRequest.of(LongList.boxed(ids.first(FETCHED_AT_ONCE)))
            .withDepth(depth)
            .withLimit(FETCHED_AT_ONCE));
  }

  public Graph fetch(FetchRequest request) {
    return source.fetch(request.withTransaction(snapshot.id()));
  }

  @Override
  public void close() {
    abandon(snapshot.id(), source::rollback);
  }

  /** Rolls a transaction back, or leaves that to its lease if the service cannot be reached. */
  public static void abandon(String transaction, Consumer<String> rollback) {
    try {
      rollback.accept(transaction);
    } catch (StoreException e) {
      LOG.log(System.Logger.Level.DEBUG, "a transaction is left to its lease", e);
    }
  }
}
