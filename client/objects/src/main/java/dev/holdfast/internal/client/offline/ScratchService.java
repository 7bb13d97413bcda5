package dev.holdfast.internal.client.offline;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.offline.local.ObjectView;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Serves one state to one transaction, and keeps what that commits instead of applying it. */
final class ScratchService implements ObjectService {
  private static final String ONLY = "scratch";
  private static final OptionalLong STAMP = OptionalLong.of(1);

  private final ObjectView view;
  private final List<ChangeSet> changes = new ArrayList<>();
  private long nextId = IdSet.ID_LIMIT - 1;
  private @Nullable RuntimeException failure;

  ScratchService(ObjectView view) {
    this.view = view;
  }

  List<ChangeSet> changes() {
    return changes;
  }

  /** A server that went away is no reason to set a commit aside. */
  void rethrowFailure() {
    if (failure != null) {
      throw failure;
    }
  }

  @Override
  public ServiceInfo info() {
    return new ServiceInfo(0, ONLY, 0, 0, ServiceInfo.DEFAULT_PARTITION_SIZE, null);
  }

  @Override
  public Graph fetch(FetchRequest request) {
    long id = request.ids().get(0);
    StoredObject object;
    List<Graph.Edge> frontier = new ArrayList<>();
    try {
      object = view.find(id);
      FieldDeltas.forEachTarget(
          object == null ? Map.of() : object.fields(),
          target -> frontier.add(new Graph.Edge(target, view.typeOf(target))));
    } catch (StoreException e) {
      failure = e;
      throw new HoldfastException(e.getMessage(), e);
    }
    if (object == null) {
      throw View.notFound(id);
    }
    return new Graph(
        0, ONLY, STAMP, List.of(new StoredObject(id, object.type(), 0, object.fields())), frontier);
  }

  @Override
  public CommitResult commit(ChangeSet last, @Nullable String idempotencyKey) {
    return new CommitResult(1, stage(ONLY, last), STAMP);
  }

  @Override
  public CommitResult commit(String transaction, ChangeSet last, @Nullable String idempotencyKey) {
    return commit(last, idempotencyKey);
  }

  @Override
  public Transaction begin(Duration lease, OptionalLong since) {
    return new Transaction(ONLY, 0, ONLY, List.of());
  }

  @Override
  public Map<String, Long> stage(String transaction, ChangeSet more) {
    changes.add(more);
    Map<String, Long> ids = new HashMap<>();
    more.create().forEach(object -> ids.put(object.label(), nextId--));
    return ids;
  }

  @Override
  public void rollback(String transaction) {
    // Its changes are only asked for after a commit.
  }

  @Override
  public String register(RegistrationSettings settings) {
    return ONLY;
  }

  @Override
  public HoldingsReceipt report(String replica, HoldingsReport report) {
    return new HoldingsReceipt(1, List.of(), false);
  }

  @Override
  public void deregister(String replica) {
    // It holds nothing.
  }

  @Override
  public CompletableFuture<Changes> changes(long since, @Nullable String replica, Duration wait) {
    return CompletableFuture.completedFuture(new Changes(0, List.of()));
  }

  @Override
  public void close() {
    // It owns nothing.
  }
}
