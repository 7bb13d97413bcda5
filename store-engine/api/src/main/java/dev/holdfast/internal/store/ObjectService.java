package dev.holdfast.internal.store;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.CommitSeries;
import dev.holdfast.internal.store.commit.KeyedCommit;
import dev.holdfast.internal.store.commit.LabelException;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.MissingObjectException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.fetch.UnlinkedQuery;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.query.DuplicateKeyException;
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
import org.jspecify.annotations.Nullable;

/**
 * One store of schemaless objects, as its clients see it. Thread-safe.
 *
 * <p>Every failure is a {@link StoreException}. A call that fails has changed no object, except
 * after {@link CommitInDoubtException}. No read sees a commit that is not yet durable.
 */
public interface ObjectService extends AutoCloseable {
  ServiceInfo info();

  /** The service's terms, which change only when the service is opened again. */
  default Terms terms() {
    return Terms.NONE;
  }

  /**
   * Reads a part of the graph from one snapshot. A named object that cannot be read is {@link
   * ErrorCode#NOT_FOUND}. A transaction keeps the fetched objects alive, and does not see its own
   * staged changes.
   */
  Graph fetch(FetchRequest request);

  /**
   * Searches one snapshot, and reads the matches as {@link #fetch} does. A wrong query, or a search
   * in an object that is no indexed set, is {@link ErrorCode#INVALID}.
   *
   * @param isWanted is asked now and then during a long search, which ends as {@link
   *     ErrorCode#UNAVAILABLE} once the answer is false
   */
  QueryResult query(QueryRequest request, BooleanSupplier isWanted);

  /** As {@link #query(QueryRequest, BooleanSupplier)}, until the thread is interrupted. */
  default QueryResult query(QueryRequest request) {
    return query(request, () -> !Thread.currentThread().isInterrupted());
  }

  /**
   * Lists the memberships that have changed, however long ago. It leaves out an object that is no
   * indexed set, and one that cannot be read.
   */
  Members members(MembersRequest request);

  /** Describes an indexed set as it is now. Any other object is {@link ErrorCode#INVALID}. */
  SetStatus indexes(long set);

  /**
   * Applies a change set atomically, and returns once it is durable.
   *
   * @param idempotencyKey if a commit with this key has succeeded, its answer is given again and
   *     nothing is applied; the same key with other changes is {@link ErrorCode#INVALID}
   * @throws CommitConflictException if a condition does not hold
   * @throws DuplicateKeyException if two members would have the same key in a unique index
   * @throws MissingObjectException if the changes name a collected or unknown object
   */
  CommitResult commit(ChangeSet changes, @Nullable String idempotencyKey);

  default CommitResult commit(ChangeSet changes) {
    return commit(changes, null);
  }

  /**
   * Applies commits in order, each atomically and under its own key, and stops at the first that
   * fails. A commit may refer to the labels of earlier commits, but cannot update those objects. If
   * it expects a version of an object that an earlier commit updates, it expects the version which
   * that commit gave it, provided that the earlier commit checked the version too. Likewise, {@code
   * uncutSince} moves past each earlier commit that had it. Under its key, a commit is the same as
   * if it had been sent alone with those ids and versions. A series has at most {@link
   * Limits#SERIES_COMMITS} commits, which all name the same registration and epoch.
   *
   * @return the answers to the commits that were applied, at least one. The others may yet be
   *     applied by a delayed copy of this request, until the first of them is refused.
   * @throws StoreException if the first commit fails
   */
  default List<CommitResult> commitAll(List<KeyedCommit> series) {
    return new CommitSeries(series).applySingly(this::commit);
  }

  /**
   * Returns those of the objects that a root or a peer reached at the commit {@code since}, and
   * that none reaches now. Where the service no longer knows what was reached then, it returns all
   * that are not reached now. It costs nothing unless a reference has been cut since.
   */
  default List<Long> unlinked(UnlinkedQuery query) {
    return List.of();
  }

  /** The least model version that a program must have to commit; 0 if the service demands none. */
  default int leastModel() {
    return 0;
  }

  /**
   * Durably sets {@link #leastModel}. A commit of an older program is {@link ErrorCode#OUTDATED}.
   */
  default void demandModel(int leastVersion) {
    throw StoreException.invalid("this service cannot demand a model version");
  }

  /**
   * Opens a transaction on the latest state. Each use renews its lease. When the lease ends or the
   * service restarts, the transaction is rolled back and further use is {@link ErrorCode#EXPIRED}.
   */
  default Transaction begin(Duration lease) {
    return begin(lease, OptionalLong.empty());
  }

  /**
   * As {@link #begin(Duration)}, for a client with a cache.
   *
   * @param since the commit up to which the cache is current
   */
  Transaction begin(Duration lease, OptionalLong since);

  /**
   * Opens a transaction that reads a kept state, and cannot change anything. A state that is not
   * kept is {@link ErrorCode#EXPIRED}. It stays readable until the transaction ends.
   */
  Transaction begin(Duration lease, AsOf state);

  History history();

  /**
   * Adds changes to a transaction. New objects go to storage at once, invisible until the commit;
   * conditions are checked at the commit. Labels hold across stages, also forward. A stage that is
   * refused leaves the transaction as it was; a storage failure ends it.
   *
   * @return the ids of the objects that this call created, by label
   */
  Map<String, Long> stage(String transaction, ChangeSet changes);

  /**
   * Commits a transaction's staged changes together with these last changes. The transaction stays
   * open if the changes are malformed or leave a label undefined; any other outcome may end it.
   *
   * @throws LabelException if a label was referred to but never defined
   */
  CommitResult commit(String transaction, ChangeSet changes, @Nullable String idempotencyKey);

  /** Ends a transaction without a trace. The call may be repeated, but cannot follow a commit. */
  void rollback(String transaction);

  /**
   * Registers a client, and returns the id of the registration. The registration keeps alive the
   * objects that the client was sent, the objects that those versions refer to, and the objects
   * that its commits create or link, until a report releases them or the lease ends. After the
   * lease, any use of the id is {@link ErrorCode#EXPIRED}.
   */
  String register(RegistrationSettings settings);

  /**
   * Takes a registered client's report and renews its lease. Reports may be lost, late or repeated:
   * a report with an older stamp than the last report changes nothing.
   */
  HoldingsReceipt report(String replica, HoldingsReport report);

  /** Ends a registration and releases its holdings. The call may be repeated. */
  void deregister(String replica);

  /**
   * Returns the objects written after a commit, however long ago that was, and the indexed sets
   * whose members came or went. If there are none, the future completes at the next change or after
   * {@code wait}; cancelling it ends the wait. It may complete on one of the service's threads, so
   * dependent actions must not block.
   *
   * @param since for a registered client, no later than the {@code seq} of any graph fetched since
   *     it last asked
   * @param replica limits the answer to the objects that this registered client holds
   */
  CompletableFuture<Changes> changes(long since, @Nullable String replica, Duration wait);

  /** Lets accepted commits finish, then releases all resources. The call may be repeated. */
  @Override
  void close();
}
