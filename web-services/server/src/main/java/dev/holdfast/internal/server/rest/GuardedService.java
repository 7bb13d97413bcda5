package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.server.access.AdmittedRequest;
import dev.holdfast.internal.server.access.AuditLog;
import dev.holdfast.internal.server.access.Tokens;
import dev.holdfast.internal.server.hosting.ServiceUse;
import dev.holdfast.internal.server.monitor.Metrics;
import dev.holdfast.internal.server.monitor.ServiceMeters;
import dev.holdfast.internal.store.ForwardingService;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.KeyedCommit;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A service as one request's caller may use it: a transaction or a registration answers only to the
 * token that opened it, or to an admin, and every commit has the caller as its author.
 */
final class GuardedService extends ForwardingService {
  private static final int MOST_ROOTS_NAMED = 10;

  /** The server's components that all requests share. */
  record Shared(Tokens tokens, AuditLog audit, Metrics metrics) {}

  private final ServiceUse use;
  private final ObjectStore store;
  private final AdmittedRequest call;
  private final Shared shared;
  private Provenance unlessSent = Provenance.NONE;

  GuardedService(ServiceUse use, AdmittedRequest call, Shared shared) {
    super(use.store());
    this.use = use;
    this.store = use.store();
    this.call = call;
    this.shared = shared;
  }

  ServiceUse use() {
    return use;
  }

  /** Borrows the service for a later step of the request; see {@link ServiceUse#again}. */
  GuardedService again() {
    return new GuardedService(use.again(), call, shared);
  }

  /** Gives this request's commits a note, for a route whose body is no change set. */
  void setNote(@Nullable String note) {
    unlessSent = Provenance.NONE.withNote(note);
  }

  ServiceMeters meters() {
    return shared.metrics().of(use);
  }

  /** Returns the name of a token, or null if the token has been revoked. */
  @Nullable String nameOf(String owner) {
    return shared.tokens().nameOf(owner);
  }

  @Override
  protected <T> T forward(
      @Nullable String transaction, @Nullable String replica, Supplier<T> request) {
    checkOwn("transaction", transaction);
    checkOwn("replica", replica);
    return request.get();
  }

  @Override
  public Graph fetch(FetchRequest request) {
    return forward(
        request.transaction(), request.replica(), () -> meters().fetch(() -> store.fetch(request)));
  }

  @Override
  public QueryResult query(QueryRequest request, BooleanSupplier isWanted) {
    return meters().query(() -> super.query(request, isWanted));
  }

  /** Throws once the service is about to close, or the caller's token has ended. */
  void checkStillAllowed() {
    use.checkNotRecalled();
    call.checkStillValid();
  }

  @Override
  public CommitResult commit(ChangeSet changes, @Nullable String idempotencyKey) {
    checkOwn("replica", changes.replica());
    CommitResult result = meters().commit(() -> store.commit(signed(changes), idempotencyKey));
    if (isAdminInConsole()) {
      noteRoots(changes);
    }
    return result;
  }

  @Override
  public List<CommitResult> commitAll(List<KeyedCommit> series) {
    List<KeyedCommit> signed =
        series.stream().map(each -> new KeyedCommit(each.key(), signed(each.changes()))).toList();
    List<CommitResult> results = meters().commitAll(() -> super.commitAll(signed));
    if (isAdminInConsole()) {
      series.subList(0, results.size()).forEach(applied -> noteRoots(applied.changes()));
    }
    return results;
  }

  @Override
  public Transaction begin(Duration lease, OptionalLong since) {
    return store.begin(lease, since, call.caller().id());
  }

  @Override
  public Transaction begin(Duration lease, AsOf state) {
    return store.begin(lease, state, call.caller().id());
  }

  Snapshot snapshotOf(String transaction) {
    return forward(transaction, null, () -> store.snapshotOf(transaction));
  }

  @Override
  public Map<String, Long> stage(String transaction, ChangeSet changes) {
    return super.stage(transaction, signed(changes));
  }

  CommitResult undo(long seq, Provenance sent, @Nullable String idempotencyKey) {
    return meters().commit(() -> history().undo(seq, signed(sent), idempotencyKey));
  }

  boolean erase(long id, Provenance sent) {
    return history().erase(id, signed(sent));
  }

  @Override
  public CommitResult commit(
      String transaction, ChangeSet changes, @Nullable String idempotencyKey) {
    return forward(
        transaction,
        changes.replica(),
        () -> meters().commit(() -> store.commit(transaction, signed(changes), idempotencyKey)));
  }

  /** Checks no owner: only this request knows the transaction of its import or upload. */
  @Override
  public void rollback(String transaction) {
    store.rollback(transaction);
  }

  /** Rolls back a transaction that the caller names, after checking its owner. */
  void endTransaction(String transaction) {
    end("transaction", transaction, store::rollback);
  }

  @Override
  public String register(RegistrationSettings settings) {
    return store.register(settings, call.caller().id());
  }

  void renew(String replica) {
    checkOwn("replica", replica);
    store.renew(replica);
  }

  @Override
  public void deregister(String replica) {
    end("replica", replica, store::deregister);
  }

  @Override
  public CompletableFuture<Changes> changes(long since, @Nullable String replica, Duration wait) {
    return shared.tokens().whileValid(call.caller(), super.changes(since, replica, wait));
  }

  /** Ends the use, and leaves the store open. */
  @Override
  public void close() {
    use.close();
  }

  private ChangeSet signed(ChangeSet changes) {
    return changes.withProvenance(signed(changes.provenance()));
  }

  /** The token's name always comes last, so a claim cannot pass for another token's commit. */
  private Provenance signed(Provenance sent) {
    String token = call.caller().identity().name();
    return sent.or(unlessSent)
        .withAuthor(sent.author().isEmpty() ? token : sent.author() + " via " + token);
  }

  private void end(String kind, String id, Consumer<String> ending) {
    checkOwn(kind, id);
    boolean evicts = isAnothers(id) || isAdminInConsole();
    ending.accept(id);
    if (evicts) {
      note("evict " + kind, id, 204);
    }
  }

  /** Other callers' work is not audited, or it could push the admins' actions out of the log. */
  private boolean isAdminInConsole() {
    return call.proof() == AdmittedRequest.Proof.SESSION && call.caller().may(Role.ADMIN, name());
  }

  private void noteRoots(ChangeSet changes) {
    Map<String, Value> roots = new LinkedHashMap<>(changes.roots());
    changes.update().stream()
        .filter(update -> update.id() == StoredObject.ROOTS_ID)
        .forEach(update -> roots.putAll(update.set()));
    if (!roots.isEmpty()) {
      boolean removes = roots.values().stream().allMatch(Value.NULL::equals);
      note(
          removes ? "remove root" : "set root",
          roots.keySet().stream()
              .limit(MOST_ROOTS_NAMED)
              .map(StoreException::quote)
              .collect(Collectors.joining(", ")),
          200);
    }
  }

  private void checkOwn(String kind, @Nullable String id) {
    if (id != null && !call.caller().may(Role.ADMIN, name()) && isAnothers(id)) {
      throw StoreException.forbidden(
          kind + " " + id + " answers only to the token that opened it, or an admin");
    }
  }

  /** Nobody owns an id that has ended, nor a child that a relay has left to this service. */
  private boolean isAnothers(String id) {
    return store
        .ownerOf(id)
        .filter(owner -> !owner.isEmpty() && !owner.equals(call.caller().id()))
        .isPresent();
  }

  private void note(String action, String detail, int status) {
    shared.audit().note(call.caller(), action, name(), detail, status);
  }

  private String name() {
    return use.entry().name().text();
  }
}
