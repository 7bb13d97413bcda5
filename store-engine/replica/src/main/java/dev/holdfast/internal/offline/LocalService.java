package dev.holdfast.internal.offline;

import dev.holdfast.internal.engine.Fetch;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.offline.local.LocalStaging;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.sync.MergeSettings;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.internal.store.query.SetStatus;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.internal.store.spi.Scheduler;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The replica as its only client sees it, with local ids and versions. It asks the server only for
 * objects that the replica lacks. Thread-safe.
 */
record LocalService(
    LocalStore store,
    LocalClientState clientState,
    LocalSets sets,
    ServerPast past,
    MergeSettings mergeSettings,
    RuntimeEnvironment environment,
    Scheduler.Lane timer,
    OfflineReplica owner)
    implements ObjectService {
  private static final String EPOCH = "local";
  private static final int MOST_LOADS = 3;

  /** Reports an object count of 0, because the replica does not count its objects. */
  @Override
  public ServiceInfo info() {
    return new ServiceInfo(
        store.position().localSeq,
        EPOCH,
        0,
        store.position().bytes,
        ServiceInfo.DEFAULT_PARTITION_SIZE,
        null);
  }

  /** Only the first requested object is sure to come. The others may be in the frontier. */
  @Override
  public Graph fetch(FetchRequest request) {
    if (ServerPast.owns(request.transaction())) {
      return past.fetch(request, EPOCH);
    }
    for (int loads = 0; loads < MOST_LOADS; loads++) {
      Graph graph =
          store.locked(
              () ->
                  request.ids().isEmpty() || store.copy(request.ids().get(0)) != null
                      ? fetchCopies(request)
                      : null);
      if (graph != null) {
        return graph;
      }
      owner.load(request);
    }
    throw new StoreException(
        ErrorCode.STORAGE_FULL, "the replica has no room for what it fetches; raise its limit");
  }

  @Override
  public QueryResult query(QueryRequest request, BooleanSupplier isWanted) {
    return ServerPast.owns(request.fetch().transaction())
        ? past.query(request, isWanted, EPOCH)
        : sets.query(request, isWanted, this::fetchCopies);
  }

  @Override
  public Members members(MembersRequest request) {
    ServerPast.requirePresent(request.transaction());
    return sets.members(request);
  }

  @Override
  public SetStatus indexes(long set) {
    return sets.indexes(set);
  }

  @Override
  public CommitResult commit(ChangeSet changes, @Nullable String idempotencyKey) {
    return commit(changes, LocalStaging::new);
  }

  @Override
  public CommitResult commit(
      String transaction, ChangeSet changes, @Nullable String idempotencyKey) {
    ServerPast.requirePresent(transaction);
    try {
      return commit(changes, () -> clientState.transaction(transaction).staging());
    } finally {
      rollback(transaction);
    }
  }

  @Override
  public Transaction begin(Duration lease, OptionalLong since) {
    return store.locked(
        () -> {
          store.checkUsable();
          return clientState.begin(since, EPOCH);
        });
  }

  @Override
  public Transaction begin(Duration lease, AsOf state) {
    return past.begin(lease, state, EPOCH);
  }

  /** Unlike all else here, it has the server's ids, which are those that the program is shown. */
  @Override
  public History history() {
    return owner.server().history();
  }

  @Override
  public Map<String, Long> stage(String transaction, ChangeSet changes) {
    ServerPast.requirePresent(transaction);
    try {
      prepare(changes);
      Map<String, Long> ids = new LinkedHashMap<>();
      store.write(
          batch ->
              ids.putAll(clientState.transaction(transaction).staging().add(changes, batch, 0)));
      return ids;
    } catch (RuntimeException e) {
      rollback(transaction);
      throw e;
    }
  }

  @Override
  public void rollback(String transaction) {
    if (ServerPast.owns(transaction)) {
      past.rollback(transaction);
    } else {
      store.runLocked(() -> clientState.end(transaction));
    }
  }

  @Override
  public String register(RegistrationSettings settings) {
    return EPOCH;
  }

  @Override
  public HoldingsReceipt report(String replica, HoldingsReport report) {
    return store.locked(() -> clientState.report(report));
  }

  @Override
  public void deregister(String replica) {
    store.runLocked(() -> clientState.releaseAll());
  }

  @Override
  public CompletableFuture<Changes> changes(long since, @Nullable String replica, Duration wait) {
    return store.locked(
        () -> {
          store.checkUsable();
          CompletableFuture<Changes> answer = clientState.changes(since);
          Changes none = new Changes(store.position().localSeq, List.of());
          if (!answer.isDone()) {
            timer.schedule(wait, () -> answer.complete(none));
          }
          return answer;
        });
  }

  @Override
  public int leastModel() {
    return owner.callServer(ObjectService::leastModel);
  }

  @Override
  public void demandModel(int leastVersion) {
    owner.callServer(
        server -> {
          server.demandModel(leastVersion);
          return true;
        });
  }

  @Override
  public void close() {
    owner.close();
  }

  private Graph fetchCopies(FetchRequest request) {
    LocalTransaction snapshot =
        request.transaction() == null ? null : clientState.transaction(request.transaction());
    LocalSource source = new LocalSource(store, snapshot);
    if (!request.ids().isEmpty() && source.copy(request.ids().get(0)) == null) {
      throw LocalSource.movedOn();
    }
    boolean onlyNew = request.omit().contains(FetchRequest.Omission.SENT);
    Fetch fetch =
        new Fetch(source, request, id -> onlyNew && snapshot != null && snapshot.wasSent(id));
    Graph graph = fetch.run(snapshot == null ? store.position().localSeq : snapshot.seq(), EPOCH);
    if (snapshot != null) {
      snapshot.noteFetched(fetch);
    }
    OptionalLong stamp =
        request.replica() == null
            ? OptionalLong.empty()
            : OptionalLong.of(clientState.hold(fetch.sent()));
    return new Graph(graph.seq(), EPOCH, stamp, graph.objects(), graph.frontier());
  }

  /** Needs no idempotency key: after a write of unknown outcome, every call is refused. */
  private CommitResult commit(ChangeSet changes, Supplier<LocalStaging> staged) {
    prepare(changes);
    CommitResult result = store.locked(() -> apply(changes, staged));
    owner.committed();
    return result;
  }

  private CommitResult apply(ChangeSet changes, Supplier<LocalStaging> staged) {
    store.checkUsable();
    owner.requireNotLeaving();
    LocalStaging staging = staged.get();
    Map<String, Long> ids = new LinkedHashMap<>();
    store.write(
        batch -> {
          ids.putAll(staging.add(changes, batch, batch.seq()));
          new LocalCommitter(store, sets, mergeSettings, staging, batch)
              .commit(environment.clock().millis());
        });
    IdSet held = staging.created().copy();
    held.addAll(staging.linked());
    return new CommitResult(
        store.position().localSeq,
        ids,
        changes.replica() == null ? OptionalLong.empty() : OptionalLong.of(clientState.hold(held)));
  }

  /** Loads the updated objects. Even for an increment, the outbox needs the old fields. */
  private void prepare(ChangeSet changes) {
    owner.admit(changes);
    sets.loadJoining(changes);
    for (Update update : changes.update()) {
      if (store.copy(update.id()) == null) {
        owner.load(FetchRequest.of(update.id()));
      }
    }
  }
}
