package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.collections.CollectionMerger;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.transaction.CommitOutcomes;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.SyncPosition;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.MissingObjectException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.SetAsideCommit;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Sends the oldest commits, each exactly once. They are durably marked as sent before they go out.
 * Until the server has applied them or refused the first of them, they are neither merged nor
 * changed. For one step at a time.
 */
final class Pusher {
  /** Half of the time for which a server keeps the keys of a replica whose lease has ended. */
  private static final Duration KEYS_TRUSTED = Duration.ofHours(12);

  /**
   * After this many checks in a row, a push no longer asks that nothing was cut since. The commits
   * would otherwise starve on a busy service. A cut that slips in then counts as made after them.
   */
  private static final int MOST_CUT_CHECKS = 3;

  /** The server has the oldest commits, up to this number, from a copy of the replica. */
  private static final class PushedByCopy extends StoreException {
    final long lastNumber;

    PushedByCopy(long lastNumber) {
      super(ErrorCode.INVALID, "a copy of this replica has pushed the commit");
      this.lastNumber = lastNumber;
    }
  }

  private final LocalStore store;
  private final ServerConnection connection;
  private final Puller puller;
  private final UnlinkedWork unlinkedWork;
  private final UnseenWork unseenWork;
  private final CollectionMerger structures;
  private final InstantSource clock;
  private int cutChecks;

  /** The commits below this number were made before a pull of the present sync. */
  private long pulledBelow;

  /**
   * A commit that the server refuses only because it has refused the same request before, as for a
   * key that is free now. Staged, it is another request. A new idempotency key would do that too,
   * but would let a copy of the replica apply the commit a second time.
   */
  private long refusedBefore;

  Pusher(
      LocalStore store,
      ServerConnection connection,
      Puller puller,
      LocalLinks links,
      CollectionMerger structures,
      InstantSource clock) {
    this.store = store;
    this.connection = connection;
    this.puller = puller;
    this.unlinkedWork = new UnlinkedWork(store, connection, puller, links);
    this.unseenWork = new UnseenWork(store, connection, puller, links, unlinkedWork);
    this.structures = structures;
    this.clock = clock;
  }

  /** Starts a sync. */
  void begin() {
    cutChecks = 0;
    pulledBelow = 0;
  }

  /** Pushes the oldest commits, or makes a pull that they need first. */
  void advance() {
    LocalCommit head = head();
    if (head == null) {
      return;
    }
    if (store.position().sent == null && !prepare(head)) {
      return;
    }
    StoreException refusal = push(head);
    if (refusal != null && CommitOutcomes.isEarlierRefusal(refusal)) {
      refusedBefore = head.number();
      return;
    }
    UnmergeableException changedAnswer =
        refusal instanceof CommitConflictException
            ? QueryUpload.refusalOf(head, connection, store.ids())
            : null;
    if (changedAnswer != null) {
      puller.pull(Puller.Plan.rebasing(rebase -> rebase.refuseUpTo(head.number(), changedAnswer)));
    } else if (refusal instanceof CommitConflictException conflict
        && conflict.conflicts().isEmpty()) {
      unlinkedWork.check();
      cutChecks++;
    } else if (refusal != null) {
      puller.pull(planAfter(refusal, head));
    }
  }

  /** Gets the answers for the commits that are marked as sent, if there are any. */
  void settle() {
    while (store.position().sent != null) {
      advance();
    }
  }

  /** As {@link #settle}, but never pulls. The next sync merges a commit that is refused. */
  void settleWithoutPull() {
    while (store.position().sent != null) {
      push(Objects.requireNonNull(head()));
    }
  }

  /**
   * Repeats the sent commits after the lease has ended, when the server can answer only from the
   * idempotency keys. If a key is unknown and may have expired, the rest stays marked as sent.
   */
  void settleWithoutLease() {
    try {
      while (store.position().sent != null) {
        send(Objects.requireNonNull(head()));
      }
    } catch (StoreException e) {
      if (!CommitOutcomes.isRefusal(e)) {
        throw e;
      }
      long age = clock.millis() - Objects.requireNonNull(store.position().sent).atMillis();
      if (!CommitOutcomes.isKeyReuse(e)
          && !(e instanceof PushedByCopy)
          && age >= 0
          && age < KEYS_TRUSTED.toMillis()
          && connection.call(ObjectService::info).epoch().equals(store.position().epoch)) {
        clearSent();
      }
    }
  }

  private @Nullable LocalCommit head() {
    return store.locked(() -> store.outbox().from(0));
  }

  /** Returns true if the oldest commit can go now. Otherwise takes one step towards that. */
  private boolean prepare(LocalCommit head) {
    PushSeries series = new PushSeries(store, connection, structures);
    if (series.needsPull(head) || head.number() > lastSendable()) {
      long next = store.position().nextNumber;
      puller.pull(Puller.Plan.PLAIN);
      pulledBelow = next;
      return false;
    }
    if (!store.position().unseenChanges.isEmpty()) {
      unseenWork.check();
      return false;
    }
    if (!head.sets().isEmpty() && !connection.hasTerms()) {
      UnmergeableException refused =
          new UnmergeableException(
              SetAsideCommit.Reason.REFUSED,
              "the server has no indexed sets and no queries; update it and retry",
              -1);
      puller.pull(Puller.Plan.rebasing(rebase -> rebase.refuseUpTo(head.number(), refused)));
      return false;
    }
    Consumer<Rebase> setup;
    try {
      IdSet lost = series.lostObjectsOf(head);
      if (lost.isEmpty()) {
        return true;
      }
      setup = rebase -> rebase.recreate(head.number(), lost);
    } catch (UnmergeableException e) {
      setup = rebase -> rebase.refuse(new LostWork(store, structures)::refusalOf);
    }
    puller.pull(Puller.Plan.rebasing(setup));
    return false;
  }

  /** A commit that removes a reference waits for a pull, which shows what others did below it. */
  private long lastSendable() {
    long unlinking = store.locked(() -> store.outbox().unlinking().next(pulledBelow));
    return unlinking < 0 ? Long.MAX_VALUE : unlinking - 1;
  }

  /** Returns the server's refusal of the oldest commit, or null if it has taken that commit. */
  private @Nullable StoreException push(LocalCommit head) {
    boolean first = store.position().sent == null;
    try {
      send(head);
      return null;
    } catch (StoreException e) {
      if (first
          && Set.of(ErrorCode.UNAUTHORIZED, ErrorCode.FORBIDDEN, ErrorCode.OUTDATED)
              .contains(e.code())) {
        // The server never took the commit, so it can be sent afresh with a better token or
        // program.
        clearSent();
      }
      if (!CommitOutcomes.isRefusal(e)) {
        throw e;
      }
      if (e.code() == ErrorCode.EXPIRED) {
        // The refusal proves nothing unless the lease and the epoch still hold, so check them.
        connection.renew(List.of());
      }
      clearSent();
      return e;
    }
  }

  private Puller.Plan planAfter(StoreException refusal, LocalCommit head) {
    if (refusal instanceof CommitConflictException conflict) {
      IdSet stale = new IdSet();
      conflict.conflicts().forEach(object -> stale.add(store.ids().toLocal(object.id())));
      return Puller.Plan.refreshing(stale);
    }
    if (refusal instanceof MissingObjectException gone
        && store.ids().isOnServer(store.ids().toLocal(gone.id()))) {
      store.write(batch -> store.lose(IdSet.of(store.ids().toLocal(gone.id())), batch));
      return Puller.Plan.PLAIN;
    }
    if (refusal.code() == ErrorCode.EXPIRED) {
      return Puller.Plan.PLAIN;
    }
    UnmergeableException refused = reasonFor(refusal);
    long last = refusal instanceof PushedByCopy pushed ? pushed.lastNumber : head.number();
    return Puller.Plan.rebasing(rebase -> rebase.refuseUpTo(last, refused));
  }

  private static UnmergeableException reasonFor(StoreException refusal) {
    if (refusal.code() == ErrorCode.DUPLICATE) {
      return new UnmergeableException(
          SetAsideCommit.Reason.DUPLICATE,
          "it would break a unique key: " + refusal.getMessage(),
          -1);
    }
    return CommitOutcomes.isKeyReuse(refusal) || refusal instanceof PushedByCopy
        ? new UnmergeableException(
            SetAsideCommit.Reason.OUTCOME_UNKNOWN,
            "a copy of this replica has sent a commit in its name, most likely this very one",
            -1)
        : new UnmergeableException(
            SetAsideCommit.Reason.REFUSED, "the server refuses it: " + refusal.getMessage(), -1);
  }

  private void send(LocalCommit head) {
    SyncPosition.Sent earlier = store.position().sent;
    CommitUpload upload = new CommitUpload(store, connection, head, new IdSet());
    PushSeries series = new PushSeries(store, connection, structures);
    ChangeSet.Builder changes =
        earlier == null || earlier.transaction().isEmpty()
            ? upload.prepare(head.number() == refusedBefore)
            : ChangeSet.builder();
    series.add(head, changes, upload.bytes());
    // A server of the first release takes neither a series nor the condition on cuts.
    if ((earlier == null ? upload.transaction() : earlier.transaction()).isEmpty()
        && connection.hasTerms()) {
      series.extendUpTo(earlier == null ? lastSendable() : earlier.lastNumber());
    }
    SyncPosition.Sent sent =
        earlier != null
            ? earlier
            : new SyncPosition.Sent(
                clock.millis(),
                upload.transaction(),
                upload.staged(),
                series.lastNumber(),
                connection.hasTerms() && cutChecks < MOST_CUT_CHECKS);
    if (earlier == null) {
      store.write(batch -> batch.position().sent = sent);
    }
    List<CommitResult> results = connection.commit(sent, series.parts());
    requireOwn(series, results);
    store.write(batch -> new PushReceipt(store, series, sent, batch).note(results));
    cutChecks = 0;
  }

  /**
   * Refuses the answers to commits that a copy of this replica pushed before the last pull. That
   * pull has brought their objects under the server's ids, so the replica would have each of them
   * twice.
   */
  private void requireOwn(PushSeries series, List<CommitResult> results) {
    for (int i = 0; i < results.size(); i++) {
      if (series.parts().get(i).createsMembers()
          && results.get(i).seq() <= store.position().serverSeq) {
        throw new PushedByCopy(series.parts().get(results.size() - 1).header().number());
      }
    }
  }

  private void clearSent() {
    if (store.position().sent != null) {
      store.write(batch -> batch.position().sent = null);
    }
  }
}
