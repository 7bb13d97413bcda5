package dev.holdfast.internal.store;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.LabelException;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.MissingObjectException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.time.Duration;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * One store of schemaless objects, as its clients see it. Thread-safe.
 *
 * <p>Every failure is a {@link StoreException}. A call that fails has changed no object, except
 * after {@link CommitInDoubtException}. Nobody reads what is not yet durable.
 */
public interface ObjectService extends AutoCloseable {
  ServiceInfo info();

  /** They change only when the service is opened again. */
  default Terms terms() {
    return Terms.NONE;
  }

  /**
   * Reads a part of the graph from one snapshot. A named object that cannot be read is {@link
   * ErrorCode#NOT_FOUND}. A transaction keeps what it fetched alive, and does not see what it
   * staged.
   */
  Graph fetch(FetchRequest request);

  /**
   * Applies a change set atomically, and returns once it is durable.
   *
   * @param idempotencyKey if a commit with this key has succeeded, its answer is given again and
   *     nothing is applied; the same key with other changes is {@link ErrorCode#INVALID}
   * @throws CommitConflictException if a condition does not hold
   * @throws MissingObjectException if it names a collected or unknown object
   */
  CommitResult commit(ChangeSet changes, @Nullable String idempotencyKey);

  default CommitResult commit(ChangeSet changes) {
    return commit(changes, null);
  }

  /**
   * Opens a transaction on the latest state. Each use renews its lease; when the lease ends, or the
   * service restarts, it is rolled back and further use is {@link ErrorCode#EXPIRED}.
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
   * Adds changes to a transaction. New objects go to storage at once, invisible until the commit;
   * conditions are checked at the commit. Labels hold across stages, also forward. A stage that is
   * refused leaves the transaction as it was; a storage failure ends it.
   *
   * @return the ids of the objects that this call created, by label
   */
  Map<String, Long> stage(String transaction, ChangeSet changes);

  /**
   * Commits all that a transaction staged, with these last changes. It stays open if the changes
   * are malformed or leave a label undefined; any other outcome may end it.
   *
   * @throws LabelException if a label was referred to but never defined
   */
  CommitResult commit(String transaction, ChangeSet changes, @Nullable String idempotencyKey);

  /** Ends a transaction without a trace. It may be repeated, but cannot follow a commit. */
  void rollback(String transaction);

  /**
   * Registers a replica, and returns its id. A replica keeps alive what it was sent, what those
   * versions refer to, and what its commits create or link, until a report releases it or its lease
   * ends. After that, any use of it is {@link ErrorCode#EXPIRED}.
   */
  String register(RegistrationSettings settings);

  /**
   * Takes a replica's report and renews its lease. Reports may be lost, late or repeated: one with
   * an older stamp than the last changes nothing.
   */
  HoldingsReceipt report(String replica, HoldingsReport report);

  /** Ends a replica and releases its holdings. It may be repeated. */
  void deregister(String replica);

  /**
   * The objects written after a commit, however long ago that was. If there are none, the answer
   * comes when there are, or after {@code wait}; cancelling it ends the wait. It may be completed
   * on one of the service's threads, so what follows it must not block.
   *
   * @param since for a replica, no later than the {@code seq} of any graph fetched since it last
   *     asked
   * @param replica limits the answer to what this replica holds
   */
  CompletableFuture<Changes> changes(long since, @Nullable String replica, Duration wait);

  /** Lets accepted commits finish, then releases all resources. It may be repeated. */
  @Override
  void close();
}
