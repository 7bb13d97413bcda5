package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.engine.collector.CreatedObjectTable;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.Stubs;
import dev.holdfast.internal.engine.registration.ChangeFeed;
import dev.holdfast.internal.engine.registration.HoldingsRecorder;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.FrozenException;
import dev.holdfast.internal.engine.state.Quota;
import dev.holdfast.internal.engine.state.RequestChecks;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.CommitSeries;
import dev.holdfast.internal.store.commit.KeyedCommit;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.commit.TransactionInfo;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.query.QueryCheck;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongPredicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The commits and open transactions of one store. Thread-safe. It takes the store's lock inside its
 * own monitor, so the caller must not hold that lock.
 */
public final class Transactions {
  private static final int REMEMBERED_ENDINGS = 10_000;

  private enum Ending {
    COMMITTED("was committed"),
    ROLLED_BACK("was rolled back"),
    FAILED("was rolled back when a request in it failed"),
    OVERDUE("was rolled back when its lease ran out"),
    UNKNOWN("ended in a commit whose outcome only its idempotency key can tell");

    private final String words;

    Ending(String words) {
      this.words = words;
    }
  }

  private final Store store;
  private final Writer writer;
  private final CreatedObjectTable cot;
  private final HoldingsRecorder holdingsRecorder;
  private final ModelDemand demand;
  private final Commit.Parts commitParts;
  private final Stubs stubs;
  private final Runnable afterEnd;
  private final CommitRequests requests;
  private final StagedHeap stagedHeap = new StagedHeap(Runtime.getRuntime().maxMemory() / 4);

  // Guarded by this.
  private final Map<String, OpenTransaction> open = new LinkedHashMap<>();
  private final Map<String, Ending> endings = new LinkedHashMap<>();
  private final Quota quota =
      new Quota(
          Limits.OPEN_TRANSACTIONS_PER_TOKEN, "open transactions", "commit or roll back some");
  private boolean closed;

  /** {@code afterEnd} runs whenever a transaction has ended, and may have left garbage. */
  public Transactions(
      Store store,
      Writer writer,
      CollectorTables tables,
      HoldingsRecorder holdingsRecorder,
      ChangeFeed feed,
      Runnable afterEnd) {
    this.holdingsRecorder = holdingsRecorder;
    this.store = store;
    this.writer = writer;
    this.cot = tables.cot();
    this.stubs = tables.peerReferences().stubs();
    this.afterEnd = afterEnd;
    this.demand = new ModelDemand(store, writer);
    this.commitParts = new Commit.Parts(store, holdingsRecorder, demand, feed, tables.past());
    this.requests = new CommitRequests(commitParts, writer, stubs);
  }

  public ModelDemand demand() {
    return demand;
  }

  /** Starts a commit whose changes the engine works out. {@code request} says what was asked. */
  public PlannedCommit planned(String request, @Nullable String key) {
    return new PlannedCommit(
        commitParts, writer, requests, requests.keyOf(key, request, ChangeSet.EMPTY));
  }

  public CompletableFuture<CommitResult> commit(ChangeSet changes, @Nullable String key) {
    Commit commit = requests.unstagedCommit(changes, key);
    return requests.withScions(commit.last(), () -> writer.submit(commit));
  }

  /** Adds a commit that refers into no peer to the batch of another job. */
  public CommitResult addTo(Batch batch, ChangeSet changes) {
    return requests.unstagedCommit(changes, null).addTo(batch);
  }

  /** Applies a series in as few batches as it can, and waits for them. */
  public List<CommitResult> commitAll(List<KeyedCommit> commits) {
    CommitSeries series = new CommitSeries(commits);
    SeriesJob job =
        new SeriesJob(series, next -> requests.unstagedCommit(next.changes(), next.key()));
    return series.apply(() -> store.afterThaw(() -> advance(series, job)));
  }

  private boolean advance(CommitSeries series, SeriesJob job) {
    if (store.await(writer.submit(job)) == 0) {
      KeyedCommit next = series.next();
      CommitResult result = store.await(commit(next.changes(), next.key()));
      series.noteApplied(result, IdempotencyKey.hasMetCondition(next, store.entries()::find));
    }
    return true;
  }

  /** Notes that a durable client will not repeat the commits with these idempotency keys. */
  public CompletableFuture<?> acknowledge(String replica, List<String> keys) {
    return writer.submit(Writer.Job.of(batch -> IdempotencyKey.acknowledge(batch, replica, keys)));
  }

  public synchronized Optional<String> ownerOf(String id) {
    return Optional.ofNullable(open.get(id)).map(OpenTransaction::owner);
  }

  public synchronized List<TransactionInfo> list() {
    return open.values().stream().map(OpenTransaction::info).toList();
  }

  /** Calls {@code changed} under the store's lock, at the moment of the snapshot. */
  public Transaction begin(
      Duration lease, String owner, Supplier<@Nullable List<ObjectVersion>> changed) {
    return begin(lease, owner, changed, null);
  }

  /** Begins a transaction on a kept state, whose view the caller keeps open meanwhile. */
  public Transaction begin(Duration lease, String owner, View past) {
    return begin(lease, owner, () -> null, past);
  }

  private Transaction begin(
      Duration lease,
      String owner,
      Supplier<@Nullable List<ObjectVersion>> changed,
      @Nullable View past) {
    RequestChecks.lease(lease, Limits.TRANSACTION_LEASE);
    String id = store.environment().newId();
    Staging staging = new Staging(store, writer, store.environment().random().nextLong());
    if (past != null) {
      staging.readThePast();
    }
    synchronized (this) {
      quota.check(owner);
      if (open.size() >= Limits.OPEN_TRANSACTIONS) {
        throw StoreException.tooMany(
            "the service has reached its limit of %d open transactions; commit or roll back some"
                .formatted(Limits.OPEN_TRANSACTIONS));
      }
      return store.locked(
          () -> {
            Holder holder = new Holder(Holder.Kind.TRANSACTION, id);
            View view = past == null ? store.view(holder) : past.shareWith(holder);
            open.put(id, new OpenTransaction(id, owner, view, staging, lease, store.nowMillis()));
            quota.add(owner);
            cot.add(view.holder(), staging.entry());
            return new Transaction(
                id, view.seq(), store.header().epoch(), changed.get(), store.terms().current());
          });
    }
  }

  /** Opens a view of a transaction's snapshot for one fetch. The caller closes it. */
  public View view(String id) {
    endIfOverdue(id);
    synchronized (this) {
      OpenTransaction transaction = require(id);
      transaction.renew(store.nowMillis());
      return transaction.view().share();
    }
  }

  /** Returns a test for the objects that a transaction has fetched. */
  public synchronized LongPredicate sentTo(String id) {
    return require(id)::wasSent;
  }

  /**
   * Holds the objects that a transaction fetched. Call it before the view of the fetch closes.
   *
   * @param held the objects and all that they refer to
   */
  public synchronized void hold(String id, IdSet objects, IdSet held) {
    OpenTransaction transaction = require(id);
    transaction.renew(store.nowMillis());
    transaction.noteSent(objects);
    transaction.staging().entry().holdFetched(held);
  }

  /** Has a transaction's commit check a query. */
  public synchronized void noteQuery(String id, QueryCheck check) {
    require(id).staging().sets().noteQuery(check);
  }

  /** The queries that a transaction's commit must check; none if it is over. */
  public synchronized List<QueryCheck> queriesOf(String id) {
    OpenTransaction transaction = open.get(id);
    return transaction == null ? List.of() : transaction.staging().sets().queries();
  }

  public Map<String, Long> stage(String id, ChangeSet changes) {
    store.checkGuard(changes.epoch());
    demand.check(changes.modelToCheck());
    PreparedChanges prepared = requests.prepare(changes);
    if (changes.replica() != null) {
      holdingsRecorder.registry().check(changes.replica());
    }
    Stubs.Pin pin = prepared.acquire(stubs);
    try {
      prepared.checkAcquired();
      return stage(id, prepared, pin);
    } catch (RuntimeException | Error e) {
      try (pin) {
        throw e;
      }
    }
  }

  private Map<String, Long> stage(String id, PreparedChanges prepared, Stubs.@Nullable Pin pin) {
    OpenTransaction transaction = takeTurn(id);
    if (transaction == null) {
      throw over(id);
    }
    Ending ending = null;
    try {
      Staging staging = transaction.staging();
      staging.admit(prepared);
      // An embedded store has no owners, and its heap is its application's concern.
      if (!transaction.owner().isEmpty()) {
        stagedHeap.resize(id, staging.updateBytes() + prepared.updateBytes());
      }
      staging.entry().holdExisting(prepared.named());
      ending = Ending.FAILED;
      long firstId = staging.store(prepared);
      staging.keepUpdates(prepared);
      if (pin != null) {
        staging.keep(pin, prepared.stubsByObject(firstId));
      }
      ending = null;
      return prepared.ids(firstId);
    } finally {
      endTurn(transaction, ending);
    }
  }

  /** Blocks while objects that refer forward are stored, but not for the commit itself. */
  public CompletableFuture<CommitResult> commit(
      String id, ChangeSet changes, @Nullable String keyText) {
    PreparedChanges last = requests.prepare(changes);
    CommitKey key = requests.keyOf(keyText, id, changes);
    return requests.withScions(last, () -> commit(id, last, key));
  }

  private CompletableFuture<CommitResult> commit(
      String id, PreparedChanges last, @Nullable CommitKey key) {
    OpenTransaction transaction = takeTurn(id);
    if (transaction == null) {
      return repeat(id, last, key);
    }
    Staging staging = transaction.staging();
    Ending ending = null;
    try {
      staging.admit(last);
      staging.checkLabels(last);
      OptionalLong lastStagedAt = OptionalLong.empty();
      if (staging.needsStaged(last)) {
        last.checkAcquired();
        ending = Ending.FAILED;
        staging.entry().holdExisting(last.named());
        lastStagedAt = OptionalLong.of(staging.store(last));
        staging.storeWaiting(last);
      }
      boolean spent = lastStagedAt.isPresent();
      return writer
          .submit(new Commit(commitParts, last, staging, lastStagedAt, key))
          .whenComplete((result, failure) -> endTurn(transaction, endingAfter(failure, spent)));
    } catch (RuntimeException | Error e) {
      endTurn(transaction, ending);
      throw e;
    }
  }

  public void rollback(String id) {
    OpenTransaction transaction = takeTurn(id);
    if (transaction != null) {
      endTurn(transaction, Ending.ROLLED_BACK);
      return;
    }
    synchronized (this) {
      Ending ending = endings.get(id);
      if (ending == null || ending == Ending.COMMITTED || ending == Ending.UNKNOWN) {
        throw over(id);
      }
    }
  }

  /** Rolls back the transactions whose lease has run out. */
  public void endOverdue() {
    endOverdue(store.nowMillis());
  }

  /** Rolls back all transactions. A transaction that is in use ends when its call returns. */
  public void close() {
    synchronized (this) {
      closed = true;
    }
    endOverdue(Long.MAX_VALUE);
  }

  private void endOverdue(long nowMillis) {
    List<OpenTransaction> all;
    synchronized (this) {
      all = List.copyOf(open.values());
    }
    for (OpenTransaction transaction : all) {
      if (transaction.takeTurnIfOverdue(nowMillis)) {
        endTurn(transaction, Ending.OVERDUE);
      }
    }
  }

  private OpenTransaction require(String id) {
    OpenTransaction transaction = open.get(id);
    if (transaction == null) {
      throw over(id);
    }
    return transaction;
  }

  /** Answers for a transaction that is over, in case this repeats the commit that ended it. */
  private CompletableFuture<CommitResult> repeat(
      String id, PreparedChanges last, @Nullable CommitKey key) {
    if (key == null) {
      throw over(id);
    }
    return writer.submit(
        batch -> {
          CommitResult earlier =
              key.asRelayed(batch, last.changes()).recall(batch, last, holdingsRecorder);
          if (earlier == null) {
            throw over(id);
          }
          return earlier;
        });
  }

  /**
   * Returns how a commit ends its transaction, or null if the client may mend it and try again.
   *
   * @param spent whether the last changes were staged, so that they cannot be sent again
   */
  private static @Nullable Ending endingAfter(@Nullable Throwable thrown, boolean spent) {
    if (thrown == null) {
      return Ending.COMMITTED;
    }
    StoreException failure = RuntimeEnvironment.failure(thrown);
    if (failure instanceof CommitInDoubtException) {
      return Ending.UNKNOWN;
    }
    boolean mendable =
        failure.code() == ErrorCode.INVALID
            || failure.code() == ErrorCode.TOO_LARGE
            || failure instanceof FrozenException;
    return mendable && !spent ? null : Ending.FAILED;
  }

  private @Nullable OpenTransaction takeTurn(String id) {
    OpenTransaction transaction = endIfOverdue(id);
    return transaction != null && transaction.takeTurn(store.environment().scheduler())
        ? transaction
        : null;
  }

  private @Nullable OpenTransaction endIfOverdue(String id) {
    OpenTransaction transaction;
    synchronized (this) {
      transaction = open.get(id);
    }
    if (transaction != null && transaction.takeTurnIfOverdue(store.nowMillis())) {
      endTurn(transaction, Ending.OVERDUE);
    }
    return transaction;
  }

  private void endTurn(OpenTransaction transaction, @Nullable Ending ending) {
    boolean ends;
    synchronized (this) {
      ends = ending != null || closed;
      if (ends) {
        transaction.end();
        if (open.remove(transaction.id()) != null) {
          quota.remove(transaction.owner());
        }
        cot.remove(transaction.view().holder());
        transaction.view().close();
        endings.put(transaction.id(), Objects.requireNonNullElse(ending, Ending.ROLLED_BACK));
        if (endings.size() > REMEMBERED_ENDINGS) {
          endings.remove(endings.keySet().iterator().next());
        }
      }
    }
    if (ends) {
      stagedHeap.resize(transaction.id(), 0);
      transaction.staging().close();
      afterEnd.run();
    }
    transaction.endTurn(store.nowMillis());
  }

  private StoreException over(String id) {
    if (!RuntimeEnvironment.isId(id)) {
      return StoreException.notFound("there is no transaction " + StoreException.quote(id));
    }
    synchronized (this) {
      Ending ending = endings.get(id);
      String words = ending == null ? "is over: it ended, or the service restarted" : ending.words;
      return StoreException.expired("transaction " + id + " " + words);
    }
  }
}
