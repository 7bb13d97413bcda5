package dev.holdfast.internal.offline;

import dev.holdfast.internal.engine.Pull;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.offline.local.IdMap;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.SetWork;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.function.BooleanSupplier;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Reads the server's kept states for the program, with local ids. None of it is stored, so the
 * replica's copies stay those of the present. Thread-safe.
 */
record ServerPast(
    LocalStore store, LocalClientState clientState, HistoryServer server, OfflineReplica owner) {
  /** Sets the server's transactions apart from the replica's own. */
  private static final String PREFIX = "past-";

  static boolean owns(@Nullable String transaction) {
    return transaction != null && transaction.startsWith(PREFIX);
  }

  static void requirePresent(@Nullable String transaction) {
    if (owns(transaction)) {
      throw StoreException.invalid("this transaction reads the past, and can only fetch and query");
    }
  }

  /** The transaction has the server's number, since the replica's own states are not kept. */
  Transaction begin(Duration lease, AsOf state, String localEpoch) {
    Transaction opened = server.begin(lease, state);
    try {
      if (!opened.epoch().equals(store.position().epoch)
          || !Objects.equals(opened.term(), store.terms().current())) {
        // The ids translate only once the replica has followed a restart or a restore.
        server.prepare(owner::confirm);
      }
    } catch (RuntimeException e) {
      Pull.abandon(opened.id(), server::rollback);
      throw e;
    }
    return new Transaction(PREFIX + opened.id(), opened.seq(), localEpoch, null);
  }

  void rollback(String transaction) {
    Pull.abandon(transaction.substring(PREFIX.length()), server::rollback);
  }

  Graph fetch(FetchRequest request, String localEpoch) {
    IdMap ids = store.ids();
    if (!request.ids().isEmpty() && !ids.isOnServer(request.ids().get(0))) {
      throw View.notFound(ids.shown(request.ids().get(0)));
    }
    List<Long> named = request.ids().stream().map(ids::toServer).filter(id -> id >= 0).toList();
    return toLocal(server.fetch(toServer(request.withIds(named))), request, localEpoch);
  }

  /** The cursors stay the server's, as only the server ever reads them. */
  QueryResult query(QueryRequest request, BooleanSupplier isWanted, String localEpoch) {
    IdMap ids = store.ids();
    Search search =
        SetWork.translated(request.search().withAfter(null), ids::toRank)
            .withAfter(request.search().after());
    QueryResult result =
        server.query(new QueryRequest(search, toServer(request.fetch()), false), isWanted);
    Matches matches = result.matches();
    return new QueryResult(
        toLocal(result.graph(), request.fetch(), localEpoch),
        new Matches(
            matches.ids().stream().map(ids::toLocal).toList(), matches.next(), matches.count()),
        result.plan());
  }

  private FetchRequest toServer(FetchRequest request) {
    return request
        .withTransaction(Objects.requireNonNull(request.transaction()).substring(PREFIX.length()))
        .withReplica(null)
        .withEpoch(store.requestEpoch());
  }

  /** Holds the ids for the program, or the replica might drop their aliases while they are used. */
  private Graph toLocal(Graph graph, FetchRequest request, String localEpoch) {
    return store.locked(
        () -> {
          IdSet sent = new IdSet();
          LongUnaryOperator ids =
              id -> {
                long local = store.ids().toLocal(id);
                sent.add(local);
                return local;
              };
          List<StoredObject> objects = new ArrayList<>();
          for (StoredObject it : graph.objects()) {
            Map<String, Value> fields =
                FieldDeltas.mapReferences(it.fields(), FieldDeltas.translating(ids));
            objects.add(
                new StoredObject(ids.applyAsLong(it.id()), it.type(), it.version(), fields));
          }
          List<Graph.Edge> frontier =
              graph.frontier().stream()
                  .map(it -> new Graph.Edge(ids.applyAsLong(it.id()), it.type()))
                  .toList();
          OptionalLong stamp =
              request.replica() == null
                  ? OptionalLong.empty()
                  : OptionalLong.of(clientState.hold(sent));
          return new Graph(graph.seq(), localEpoch, stamp, objects, frontier);
        });
  }
}
