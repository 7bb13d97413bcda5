package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.Pull;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.offline.local.IdMap;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.SyncPosition;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.KeyedCommit;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.UnlinkedQuery;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.internal.store.registration.StubCounts;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Calls the server, translates ids, and tracks whether it answers. For one step at a time. */
final class ServerConnection implements Pull.Source {

  private final ObjectService server;
  private final LocalStore store;
  private final IdMap ids;
  private final RuntimeEnvironment environment;
  private final OptionalInt model;
  private volatile boolean online;
  private volatile boolean stopped;

  /** Steps take turns, so every answer up to this stamp has been stored or given up. */
  private long stamp;

  /** From the last receipt. Null if the server takes no list of stubs. */
  private @Nullable StubCounts stubCounts;

  ServerConnection(
      ObjectService server, LocalStore store, RuntimeEnvironment environment, int model) {
    this.model = model == 0 ? OptionalInt.empty() : OptionalInt.of(model);
    this.environment = environment;
    this.server = server;
    this.store = store;
    this.ids = store.ids();
  }

  boolean isOnline() {
    return online;
  }

  /** Refuses all further calls except rollbacks. Any thread may call this method. */
  void stop() {
    stopped = true;
  }

  <T> T call(Function<ObjectService, T> call) {
    if (stopped) {
      throw StoreException.unavailable("the replica is closed");
    }
    try {
      T answer = call.apply(server);
      online = true;
      return answer;
    } catch (StoreException e) {
      online = e.code() != ErrorCode.UNAVAILABLE;
      throw e;
    }
  }

  String register(RegistrationSettings settings) {
    stamp = 0;
    return call(it -> it.register(settings));
  }

  /** Renews the lease, and releases nothing. */
  void renew(List<String> acknowledged) {
    report(0, List.of(), null, acknowledged);
  }

  /** What the server kept in peers for this replica at its last receipt, if it can tell. */
  @Nullable StubCounts stubCounts() {
    return stubCounts;
  }

  /** Holds only these objects and stubs, and returns the objects that the server no longer has. */
  IdSet hold(IdSet known, StubSet stubs) {
    IdSet held = new IdSet();
    known.forEach(
        id -> {
          if (ids.isOnServer(id)) {
            held.add(ids.toServer(id));
          }
        });
    IdSet gone = new IdSet();
    report(stamp, held.boxed(), stubCounts == null ? null : stubs.boxed(), List.of())
        .gone()
        .forEach(id -> gone.add(ids.toLocal(id)));
    return gone;
  }

  @Override
  public Transaction begin(OptionalLong since) {
    Transaction transaction = call(it -> it.begin(Pull.LEASE, since));
    if (!transaction.epoch().equals(store.position().epoch) || !isInKnownTerm(transaction)) {
      rollback(transaction.id());
      throw StoreException.expired("the service was restored or opened again meanwhile");
    }
    return transaction;
  }

  @Override
  public void rollback(String transaction) {
    Pull.abandon(transaction, server::rollback);
  }

  /** The requested objects must be on the server. The results keep the server's versions. */
  @Override
  public Graph fetch(FetchRequest request) {
    SyncPosition position = store.position();
    FetchRequest translated =
        request
            .withIds(request.ids().stream().map(ids::toServer).toList())
            .withReplica(position.replicaId)
            .withEpoch(store.requestEpoch())
            .withOmit(Set.of());
    Graph graph = call(it -> it.fetch(translated));
    note(graph.stamp());
    return new Graph(
        graph.seq(),
        graph.epoch(),
        graph.stamp(),
        graph.objects().stream().map(this::toLocal).toList(),
        graph.frontier().stream()
            .map(it -> new Graph.Edge(ids.toLocal(it.id()), it.type()))
            .toList());
  }

  /** The sets must be on the server. The answer has the server's ids, and its members are held. */
  Members members(MembersRequest request) {
    MembersRequest translated =
        MembersRequest.of(
                request.sets().stream().map(ids::toServer).sorted().toList(), request.since())
            .withAfter(request.after())
            .withTransaction(request.transaction())
            .withReplica(store.position().replicaId)
            .withEpoch(store.requestEpoch());
    Members page = call(it -> it.members(translated));
    note(page.stamp());
    return page;
  }

  /** Returns whether the server now gives the answer of a check that has the server's ids. */
  boolean holds(QueryCheck check) {
    QueryRequest request =
        QueryRequest.of(check.search()).withFetch(it -> it.withEpoch(store.requestEpoch()));
    try {
      return check.isMetBy(call(it -> it.query(request)).matches());
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.NOT_FOUND);
      return false;
    }
  }

  /** Stages changes, and returns the ids of the objects that they create. */
  Map<String, Long> stage(String transaction, ChangeSet.Builder changes) {
    return call(
        it -> it.stage(transaction, changes.epoch(store.requestEpoch()).build().withModel(model)));
  }

  /**
   * Returns the results of the commits that the server has applied, which are at least the first.
   */
  List<CommitResult> commit(SyncPosition.Sent sent, List<PushSeries.Part> parts) {
    SyncPosition position = store.position();
    OptionalLong uncut =
        sent.checksCuts() ? OptionalLong.of(position.uncutSeq) : OptionalLong.empty();
    List<KeyedCommit> series =
        parts.stream()
            .map(
                part ->
                    new KeyedCommit(
                        position.keyOf(part.header().opening(), part.header().number()),
                        part.changes()
                            .replica(position.replicaId)
                            .epoch(store.requestEpoch())
                            // The first release keeps no history, and would refuse the members.
                            .provenance(hasTerms() ? part.header().provenance() : Provenance.NONE)
                            .build()
                            .withModel(model)
                            .withUncutSince(uncut)))
            .toList();
    KeyedCommit first = series.get(0);
    List<CommitResult> results =
        call(
            it ->
                series.size() > 1
                    ? it.commitAll(series)
                    : List.of(
                        sent.transaction().isEmpty()
                            ? it.commit(first.changes(), first.key())
                            : it.commit(sent.transaction(), first.changes(), first.key())));
    results.forEach(result -> note(result.stamp()));
    return results;
  }

  /** See {@link ObjectService#unlinked}. The objects that the server lacks are left out. */
  IdSet unlinked(IdSet locals, long since, Map<Long, IdSet> without) {
    Map<Long, List<Long>> links = new TreeMap<>();
    without.forEach((source, targets) -> links.put(ids.toServer(source), toServer(targets)));
    links.remove(-1L);
    UnlinkedQuery query = new UnlinkedQuery(toServer(locals), since, links);
    return IdSet.copyOf(call(it -> it.unlinked(query)).stream().map(ids::toLocal).toList());
  }

  private List<Long> toServer(IdSet locals) {
    return locals.boxed().stream().map(ids::toServer).filter(id -> id >= 0).toList();
  }

  /** Returns false for a server of the first release, which lacks much that later ones take. */
  boolean hasTerms() {
    return store.terms().current() != null;
  }

  /** Any thread may call this method. */
  CompletableFuture<Changes> changes(Duration wait) {
    SyncPosition position = store.position();
    return call(it -> it.changes(position.serverSeq, position.replicaId, wait));
  }

  /** Does not wait. The request names no term, so a refusal may come from another term. */
  @Override
  public Changes changesSoFar(long since) {
    try {
      return call(
          it -> environment.await(it.changes(since, store.position().replicaId, Duration.ZERO)));
    } catch (StoreException e) {
      if (e.code() == ErrorCode.INVALID) {
        renew(List.of());
      }
      throw e;
    }
  }

  private HoldingsReceipt report(
      long asOf,
      Collection<Long> held,
      @Nullable Map<String, Collection<Long>> stubs,
      List<String> acknowledged) {
    SyncPosition position = store.position();
    OptionalInt setAside = OptionalInt.of(store.locked(() -> store.setAsideCommits().size()));
    HoldingsReceipt receipt =
        call(
            it ->
                it.report(
                    position.replicaId,
                    new HoldingsReport(
                        asOf,
                        held,
                        acknowledged,
                        store.requestEpoch(),
                        false,
                        hasTerms() ? position.openings : List.of(),
                        hasTerms() ? setAside : OptionalInt.empty(),
                        stubs)));
    // Do not keep the highest stamp: a server that was put back may give lower stamps.
    stamp = receipt.stamp();
    stubCounts = receipt.stubs();
    return receipt;
  }

  /** A server of the first release has no terms, and always passes. */
  private boolean isInKnownTerm(Transaction transaction) {
    String known = store.terms().current();
    return known == null || known.equals(transaction.term());
  }

  private StoredObject toLocal(StoredObject object) {
    Map<String, Value> fields =
        FieldDeltas.mapReferences(object.fields(), FieldDeltas.translating(ids::toLocal));
    return new StoredObject(ids.toLocal(object.id()), object.type(), object.version(), fields);
  }

  private void note(OptionalLong given) {
    stamp = Math.max(stamp, given.orElse(0));
  }
}
