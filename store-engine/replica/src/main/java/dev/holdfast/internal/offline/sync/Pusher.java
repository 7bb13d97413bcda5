package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.transaction.CommitOutcomes;
import dev.holdfast.internal.offline.local.Alias;
import dev.holdfast.internal.offline.local.Bookmark;
import dev.holdfast.internal.offline.local.Change;
import dev.holdfast.internal.offline.local.Copy;
import dev.holdfast.internal.offline.local.Edit;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.Structures;
import dev.holdfast.internal.store.ChangeSet;
import dev.holdfast.internal.store.CommitResult;
import dev.holdfast.internal.store.ConflictException;
import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.ObjectGoneException;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.StoreException;
import dev.holdfast.store.SetAsideCommit;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Sends the oldest commit, exactly once. That it is under way is durable before it is sent, and
 * until the server has answered for it, it is neither merged nor changed.
 */
final class Pusher {
  /** Half of the time for which a server keeps the keys of a replica whose lease has ended. */
  private static final Duration KEYS_TRUSTED = Duration.ofHours(12);

  private final LocalStore store;
  private final Uplink uplink;
  private final Puller puller;
  private final Structures structures;
  private final InstantSource clock;

  Pusher(
      LocalStore store, Uplink uplink, Puller puller, Structures structures, InstantSource clock) {
    this.store = store;
    this.uplink = uplink;
    this.puller = puller;
    this.structures = structures;
    this.clock = clock;
  }

  /** Pushes the oldest commit, or else gets nearer to that by a pull. */
  void advance() {
    LocalCommit head = head();
    if (head == null) {
      return;
    }
    Puller.Plan plan = store.bookmark().sent == null ? prepare(head) : null;
    if (plan == null) {
      plan = push(head);
    }
    if (plan != null) {
      puller.pull(plan);
    }
  }

  /** Gets the answer for a commit that is under way. */
  void settle() {
    if (store.bookmark().sent != null) {
      advance();
    }
  }

  /** As {@link #settle}. A commit that is refused is sent again later, and then dealt with. */
  void settleWithoutPull() {
    if (store.bookmark().sent != null) {
      push(Objects.requireNonNull(head()));
    }
  }

  /**
   * Once the lease has ended, a repeat can only be answered from the key. If that is not there and
   * may have expired, the commit stays marked as sent.
   */
  void settleWithoutLease() {
    Bookmark.Sent sent = store.bookmark().sent;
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
          && uplink.call(ObjectService::info).epoch().equals(store.bookmark().epoch)) {
        unmark();
      }
    }
  }

  private @Nullable LocalCommit head() {
    synchronized (store) {
      return store.outbox().from(0);
    }
  }

  private Puller.@Nullable Plan prepare(LocalCommit head) {
    IdSet unsure = head.reliedOn().intersection(store.bookmark().unsure);
    head.edits().values().stream().filter(Edit::isBlind).forEach(edit -> unsure.remove(edit.id()));
    if (!unsure.isEmpty() || store.bookmark().orderUpset) {
      return Puller.Plan.PLAIN;
    }
    try {
      IdSet lost = new Recovery(store, structures, head).lostObjects();
      return lost.isEmpty()
          ? null
          : Puller.Plan.rebasing(rebase -> rebase.recreate(head.number(), lost));
    } catch (Unmergeable e) {
      return Puller.Plan.rebasing(rebase -> rebase.refuse(head.number(), e));
    }
  }

  private Puller.@Nullable Plan push(LocalCommit head) {
    boolean first = store.bookmark().sent == null;
    try {
      send(head);
      return null;
    } catch (StoreException e) {
      if (first && (e.code() == ErrorCode.UNAUTHORIZED || e.code() == ErrorCode.FORBIDDEN)) {
        // It never got in, so it can go out afresh under a better token.
        unmark();
      }
      if (!CommitOutcomes.isRefusal(e)) {
        throw e;
      }
      if (e.code() == ErrorCode.EXPIRED) {
        // It proves nothing unless the lease and the epoch still hold, which this checks.
        uplink.renew(List.of());
      }
      unmark();
      return planAfter(e, head);
    }
  }

  private Puller.Plan planAfter(StoreException refusal, LocalCommit head) {
    if (refusal instanceof ConflictException conflict) {
      IdSet stale = new IdSet();
      conflict.conflicts().forEach(object -> stale.add(store.ids().toLocal(object.id())));
      return new Puller.Plan(stale, null, null);
    }
    if (refusal instanceof ObjectGoneException gone
        && store.ids().isOnServer(store.ids().toLocal(gone.id()))) {
      store.write(change -> store.ids().lose(IdSet.of(store.ids().toLocal(gone.id())), change));
      return Puller.Plan.PLAIN;
    }
    if (refusal.code() == ErrorCode.EXPIRED) {
      return Puller.Plan.PLAIN;
    }
    Unmergeable refused =
        CommitOutcomes.isKeyReuse(refusal)
            ? new Unmergeable(
                SetAsideCommit.Reason.OUTCOME_UNKNOWN,
                "a copy of this replica has sent a commit in its name, most likely this very one",
                -1)
            : new Unmergeable(
                SetAsideCommit.Reason.REFUSED,
                "the server refuses it: " + refusal.getMessage(),
                -1);
    return Puller.Plan.rebasing(rebase -> rebase.refuse(head.number(), refused));
  }

  private void send(LocalCommit head) {
    Bookmark.Sent earlier = store.bookmark().sent;
    Upload upload = new Upload(store, uplink, head);
    ChangeSet.Builder last =
        earlier == null || earlier.transaction().isEmpty() ? upload.prepare() : ChangeSet.builder();
    Bookmark.Sent sent = earlier != null ? earlier : upload.sent(clock.millis());
    if (earlier == null) {
      store.write(change -> change.bookmark().sent = sent);
    }
    CommitResult result =
        uplink.commit(
            sent.transaction(), last, store.bookmark().keyOf(head.opening(), head.number()));
    List<Alias> aliases = new ArrayList<>(sent.staged());
    if (sent.transaction().isEmpty()) {
      head.created()
          .forEach(
              id ->
                  Alias.append(
                      aliases,
                      id,
                      Objects.requireNonNull(result.ids().get(Upload.labelOf(id))),
                      0));
    }
    store.write(change -> finish(head, aliases, result.seq(), change));
  }

  private void finish(LocalCommit head, List<Alias> aliases, long seq, Change change) {
    store.outbox().remove(head.number(), change);
    change.bookmark().orderUpset |= store.outbox().overtakes(head);
    change.bookmark().sent = null;
    change
        .bookmark()
        .unacknowledged
        .computeIfAbsent(head.opening(), it -> new IdSet())
        .add(head.number());
    change.bookmark().seenSeq = Math.max(change.bookmark().seenSeq, seq);
    store.dropped().notePush(head, change);
    aliases.forEach(alias -> store.ids().add(alias.at(seq), change));
    for (Edit edit : head.edits().values()) {
      if (!edit.changed().isEmpty() || !edit.removed().isEmpty()) {
        change.put(new Copy(store.require(edit.id()).record(), seq, false));
        if (edit.isBlind()) {
          change.bookmark().unsure.add(edit.id());
        }
      }
    }
    head.created()
        .forEach(
            id -> {
              // The others have their version in their alias, which saves writing them again.
              Copy copy = store.require(id);
              if (copy.serverVersion() != 0) {
                change.put(new Copy(copy.record(), seq, false));
              }
            });
  }

  private void unmark() {
    if (store.bookmark().sent != null) {
      store.write(change -> change.bookmark().sent = null);
    }
  }
}
