package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A relay's transactions on kept states. Each reads through a transaction at the upstream, and has
 * a local one only for its id, owner and lease. Thread-safe.
 */
final class PastTransactions {
  private static final Duration SNAPSHOT_LEASE = Duration.ofMinutes(10);

  private final Engine engine;
  private final RelayedHistory.Upstream upstream;
  private final Map<String, Transaction> atUpstream = new ConcurrentHashMap<>();

  PastTransactions(Engine engine, RelayedHistory.Upstream upstream) {
    this.engine = engine;
    this.upstream = upstream;
  }

  Transaction begin(Duration lease, AsOf state, String owner) {
    atUpstream.keySet().removeIf(id -> engine.ownerOf(id).isEmpty());
    Transaction local = engine.begin(lease, OptionalLong.empty(), owner);
    try {
      Transaction far = beginAtUpstream(lease, state);
      atUpstream.put(local.id(), far);
      return new Transaction(local.id(), far.seq(), local.epoch(), null, local.term());
    } catch (StoreException e) {
      engine.rollback(local.id());
      throw e;
    }
  }

  boolean has(@Nullable String transaction) {
    return transaction != null && atUpstream.containsKey(transaction);
  }

  /**
   * A registration that the request names comes to hold nothing, since the mirror lacks the past.
   */
  Graph fetch(FetchRequest request) {
    Graph local = renew(request);
    Graph far = upstream.call(service -> service.fetch(forwarded(request)));
    return new Graph(far.seq(), far.epoch(), local.stamp(), far.objects(), far.frontier());
  }

  QueryResult query(QueryRequest request, BooleanSupplier isWanted) {
    Graph local = renew(request.fetch());
    QueryResult far =
        upstream.call(service -> service.query(request.withFetch(this::forwarded), isWanted));
    Graph graph = far.graph();
    return new QueryResult(
        new Graph(graph.seq(), graph.epoch(), local.stamp(), graph.objects(), graph.frontier()),
        far.matches(),
        far.plan());
  }

  Members members(MembersRequest request) {
    Graph local =
        renew(
            FetchRequest.of(List.of())
                .withTransaction(request.transaction())
                .withReplica(request.replica())
                .withEpoch(request.epoch()));
    String id = require(request.transaction()).id();
    Members far =
        upstream.call(
            service ->
                service.members(request.withTransaction(id).withReplica(null).withEpoch(null)));
    return new Members(far.seq(), local.stamp(), far.ranges(), far.next());
  }

  /** Refuses changes in a transaction on the past. */
  void checkWritable(String transaction, ChangeSet changes) {
    if (has(transaction) && changes.writes()) {
      throw AsOf.readOnly();
    }
  }

  /** Ends the upstream's part of a transaction, if it has one. */
  void end(String transaction) {
    Transaction far = atUpstream.remove(transaction);
    if (far != null) {
      endAtUpstream(far);
    }
  }

  Snapshot snapshot(AsOf state) {
    Transaction far = beginAtUpstream(SNAPSHOT_LEASE, state);
    return new UpstreamSnapshot(upstream, far, () -> endAtUpstream(far));
  }

  Snapshot snapshotOf(String transaction) {
    renew(FetchRequest.of(List.of()).withTransaction(transaction));
    return new UpstreamSnapshot(upstream, require(transaction), () -> {});
  }

  private Transaction beginAtUpstream(Duration lease, AsOf state) {
    Transaction far = upstream.call(service -> service.begin(lease, state));
    try {
      upstream.follow();
      return far;
    } catch (StoreException e) {
      endAtUpstream(far);
      throw e;
    }
  }

  private void endAtUpstream(Transaction far) {
    try {
      upstream.call(
          service -> {
            service.rollback(far.id());
            return true;
          });
    } catch (StoreException e) {
      System.getLogger(PastTransactions.class.getName())
          .log(System.Logger.Level.DEBUG, "it ends with its lease", e);
    }
  }

  private Graph renew(FetchRequest request) {
    return engine.fetch(request.withIds(List.of()));
  }

  private FetchRequest forwarded(FetchRequest request) {
    return request
        .withTransaction(require(request.transaction()).id())
        .withReplica(null)
        .withEpoch(null);
  }

  private Transaction require(@Nullable String transaction) {
    Transaction far = transaction == null ? null : atUpstream.get(transaction);
    if (far == null) {
      throw StoreException.expired("the transaction has ended");
    }
    return far;
  }
}
