package dev.holdfast.internal.store;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.CommitSeries;
import dev.holdfast.internal.store.commit.KeyedCommit;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.fetch.UnlinkedQuery;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.internal.store.query.SetStatus;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A base for services that wrap another service. Each call passes through {@link #forward} with the
 * transaction and the registered client that it acts for. So a new call needs one method here, and
 * gets the checks of every subclass.
 */
public abstract class ForwardingService implements ObjectService {
  private final ObjectService target;

  protected ForwardingService(ObjectService target) {
    this.target = target;
  }

  /** Makes a call for a client, or refuses it. Either id is null if the call names none. */
  protected abstract <T> T forward(
      @Nullable String transaction, @Nullable String replica, Supplier<T> call);

  @Override
  public ServiceInfo info() {
    return target.info();
  }

  @Override
  public Terms terms() {
    return target.terms();
  }

  @Override
  public Graph fetch(FetchRequest request) {
    return forward(request.transaction(), request.replica(), () -> target.fetch(request));
  }

  @Override
  public QueryResult query(QueryRequest request, BooleanSupplier isWanted) {
    FetchRequest fetch = request.fetch();
    return forward(fetch.transaction(), fetch.replica(), () -> target.query(request, isWanted));
  }

  @Override
  public Members members(MembersRequest request) {
    return forward(request.transaction(), request.replica(), () -> target.members(request));
  }

  @Override
  public SetStatus indexes(long set) {
    return forward(null, null, () -> target.indexes(set));
  }

  @Override
  public CommitResult commit(ChangeSet changes, @Nullable String key) {
    return forward(null, changes.replica(), () -> target.commit(changes, key));
  }

  @Override
  public CommitResult commit(String transaction, ChangeSet changes, @Nullable String key) {
    return forward(transaction, changes.replica(), () -> target.commit(transaction, changes, key));
  }

  @Override
  public List<CommitResult> commitAll(List<KeyedCommit> series) {
    return forward(null, CommitSeries.replicaOf(series), () -> target.commitAll(series));
  }

  @Override
  public List<Long> unlinked(UnlinkedQuery query) {
    return forward(null, null, () -> target.unlinked(query));
  }

  @Override
  public int leastModel() {
    return forward(null, null, target::leastModel);
  }

  @Override
  public void demandModel(int leastVersion) {
    forward(
        null,
        null,
        () -> {
          target.demandModel(leastVersion);
          return true;
        });
  }

  @Override
  public Transaction begin(Duration lease, OptionalLong since) {
    return forward(null, null, () -> target.begin(lease, since));
  }

  @Override
  public Transaction begin(Duration lease, AsOf state) {
    return forward(null, null, () -> target.begin(lease, state));
  }

  @Override
  public History history() {
    return target.history();
  }

  @Override
  public Map<String, Long> stage(String transaction, ChangeSet changes) {
    return forward(transaction, changes.replica(), () -> target.stage(transaction, changes));
  }

  @Override
  public String register(RegistrationSettings settings) {
    return forward(null, null, () -> target.register(settings));
  }

  @Override
  public HoldingsReceipt report(String replica, HoldingsReport report) {
    return forward(null, replica, () -> target.report(replica, report));
  }

  @Override
  public CompletableFuture<Changes> changes(long since, @Nullable String replica, Duration wait) {
    return forward(null, replica, () -> target.changes(since, replica, wait));
  }
}
