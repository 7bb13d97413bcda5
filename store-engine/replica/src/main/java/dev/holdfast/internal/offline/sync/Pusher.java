package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.transaction.CommitOutcomes;
import dev.holdfast.internal.offline.collections.CollectionMerger;
import dev.holdfast.internal.offline.local.IdAlias;
import dev.holdfast.internal.offline.local.LocalBatch;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalCopy;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.ObjectEdit;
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
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Sends the oldest commit, exactly once. The commit is durably marked as sent before it goes out.
 * Until the server has answered for it, it is neither merged nor changed.
 */
record Pusher(
    LocalStore store,
    ServerConnection connection,
    Puller puller,
    CollectionMerger structures,
    InstantSource clock) {
  /** Half of the time for which a server keeps the keys of a replica whose lease has ended. */
  private static final Duration KEYS_TRUSTED = Duration.ofHours(12);

  /** Pushes the oldest commit, or makes a pull that the commit needs first. */
  void advance() {
    LocalCommit head = head();
    if (head == null) {
      return;
    }
    Puller.Plan plan = store.position().sent == null ? prepare(head) : null;
    if (plan == null) {
      plan = push(head);
    }
    if (plan != null) {
      puller.pull(plan);
    }
  }

  /** Gets the answer for the commit that is marked as sent, if there is such a commit. */
  void settle() {
    if (store.position().sent != null) {
      advance();
    }
  }

  /**
   * As {@link #settle}, but never pulls. If the server refuses the commit, the next sync merges it.
   */
  void settleWithoutPull() {
    if (store.position().sent != null) {
      push(Objects.requireNonNull(head()));
    }
  }

  /**
   * Repeats the sent commit after the lease has ended, when the server can answer only from the
   * idempotency key. If the key is unknown and may have expired, the commit stays marked as sent.
   */
  void settleWithoutLease() {
    SyncPosition.Sent sent = store.position().sent;
    if (sent == null) {
      return;
    }
    try {
      send(Objects.requireNonNull(head()));
    } catch (StoreException e) {
      if (!CommitOutcomes.isRefusal(e)) {
        throw e;
      }
      long age = clock.millis() - sent.atMillis();
      if (!CommitOutcomes.isKeyReuse(e)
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

  private Puller.@Nullable Plan prepare(LocalCommit head) {
    IdSet unsure = head.reliedOn().intersection(store.position().unsure);
    head.edits().values().stream()
        .filter(ObjectEdit::isBlind)
        .forEach(edit -> unsure.remove(edit.id()));
    if (!unsure.isEmpty() || store.position().orderUpset) {
      return Puller.Plan.PLAIN;
    }
    try {
      IdSet lost = new LostObjectFinder(store, structures, head).lostObjects();
      return lost.isEmpty()
          ? null
          : Puller.Plan.rebasing(rebase -> rebase.recreate(head.number(), lost));
    } catch (UnmergeableException e) {
      return Puller.Plan.rebasing(rebase -> rebase.refuse(head.number(), e));
    }
  }

  private Puller.@Nullable Plan push(LocalCommit head) {
    boolean first = store.position().sent == null;
    try {
      send(head);
      return null;
    } catch (StoreException e) {
      if (first && (e.code() == ErrorCode.UNAUTHORIZED || e.code() == ErrorCode.FORBIDDEN)) {
        // The server never took the commit, so it can be sent afresh with a better token.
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
      return planAfter(e, head);
    }
  }

  private Puller.Plan planAfter(StoreException refusal, LocalCommit head) {
    if (refusal instanceof CommitConflictException conflict) {
      IdSet stale = new IdSet();
      conflict.conflicts().forEach(object -> stale.add(store.ids().toLocal(object.id())));
      return new Puller.Plan(stale, null, null);
    }
    if (refusal instanceof MissingObjectException gone
        && store.ids().isOnServer(store.ids().toLocal(gone.id()))) {
      store.write(batch -> store.ids().lose(IdSet.of(store.ids().toLocal(gone.id())), batch));
      return Puller.Plan.PLAIN;
    }
    if (refusal.code() == ErrorCode.EXPIRED) {
      return Puller.Plan.PLAIN;
    }
    UnmergeableException refused =
        CommitOutcomes.isKeyReuse(refusal)
            ? new UnmergeableException(
                SetAsideCommit.Reason.OUTCOME_UNKNOWN,
                "a copy of this replica has sent a commit in its name, most likely this very one",
                -1)
            : new UnmergeableException(
                SetAsideCommit.Reason.REFUSED,
                "the server refuses it: " + refusal.getMessage(),
                -1);
    return Puller.Plan.rebasing(rebase -> rebase.refuse(head.number(), refused));
  }

  private void send(LocalCommit head) {
    SyncPosition.Sent earlier = store.position().sent;
    CommitUpload upload = new CommitUpload(store, connection, head);
    ChangeSet.Builder last =
        earlier == null || earlier.transaction().isEmpty() ? upload.prepare() : ChangeSet.builder();
    SyncPosition.Sent sent = earlier != null ? earlier : upload.sent(clock.millis());
    if (earlier == null) {
      store.write(batch -> batch.position().sent = sent);
    }
    CommitResult result =
        connection.commit(
            sent.transaction(), last, store.position().keyOf(head.opening(), head.number()));
    List<IdAlias> aliases = new ArrayList<>(sent.staged());
    if (sent.transaction().isEmpty()) {
      head.created()
          .forEach(
              id ->
                  IdAlias.append(
                      aliases,
                      id,
                      Objects.requireNonNull(result.ids().get(CommitUpload.labelOf(id))),
                      0));
    }
    store.write(batch -> finish(head, aliases, result.seq(), batch));
  }

  private void finish(LocalCommit head, List<IdAlias> aliases, long seq, LocalBatch batch) {
    SyncPosition next = batch.position();
    store.outbox().remove(head.number(), batch);
    next.orderUpset |= store.outbox().overtakes(head);
    next.sent = null;
    next.unacknowledged.computeIfAbsent(head.opening(), it -> new IdSet()).add(head.number());
    next.seenSeq = Math.max(next.seenSeq, seq);
    store.dropped().notePush(head, batch);
    aliases.forEach(alias -> store.ids().add(alias.at(seq), batch));
    for (ObjectEdit edit : head.edits().values()) {
      if (!edit.changed().isEmpty() || !edit.removed().isEmpty()) {
        batch.put(new LocalCopy(store.require(edit.id()).record(), seq, false));
        if (edit.isBlind()) {
          next.unsure.add(edit.id());
        }
      }
    }
    head.created()
        .forEach(
            id -> {
              // Other new objects have their version in their alias, which saves a write.
              LocalCopy copy = store.require(id);
              if (copy.serverVersion() != 0) {
                batch.put(new LocalCopy(copy.record(), seq, false));
              }
            });
  }

  private void clearSent() {
    if (store.position().sent != null) {
      store.write(batch -> batch.position().sent = null);
    }
  }
}
