package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.store.commit.TransactionInfo;
import dev.holdfast.internal.store.spi.Scheduler;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A transaction's lease, and the turn that lets one call at a time change it. Thread-safe. Its
 * monitor is taken after that of {@link Transactions}, and before the store's lock.
 */
final class OpenTransaction {
  private final String id;
  private final String owner;
  private final View view;
  private final Staging staging;
  private final long leaseMillis;

  // Guarded by this.
  private final IdSet sent = new IdSet();
  private long endsAtMillis;
  private @Nullable CompletableFuture<?> turn;
  private boolean ended;

  OpenTransaction(
      String id, String owner, View view, Staging staging, Duration lease, long nowMillis) {
    this.id = id;
    this.owner = owner;
    this.view = view;
    this.staging = staging;
    this.leaseMillis = lease.toMillis();
    this.endsAtMillis = nowMillis + leaseMillis;
  }

  String id() {
    return id;
  }

  String owner() {
    return owner;
  }

  View view() {
    return view;
  }

  Staging staging() {
    return staging;
  }

  synchronized TransactionInfo info() {
    Instant lastSeen = Instant.ofEpochMilli(endsAtMillis - leaseMillis);
    return new TransactionInfo(
        id,
        view.seq(),
        Duration.ofMillis(leaseMillis),
        lastSeen,
        staging.entry().stagedCount(),
        staging.entry().heldCount(),
        owner);
  }

  synchronized void noteSent(IdSet objects) {
    sent.addAll(objects);
  }

  synchronized boolean wasSent(long objectId) {
    return sent.contains(objectId);
  }

  synchronized void renew(long nowMillis) {
    endsAtMillis = nowMillis + leaseMillis;
  }

  /** Waits until no other call stages, commits or rolls back. Returns false if it has ended. */
  boolean takeTurn(Scheduler scheduler) {
    while (true) {
      CompletableFuture<?> other;
      synchronized (this) {
        if (ended) {
          return false;
        }
        if (turn == null) {
          turn = new CompletableFuture<>();
          return true;
        }
        other = turn;
      }
      scheduler.await(other);
    }
  }

  /** Takes the turn if nobody has it and the lease has run out. */
  synchronized boolean takeTurnIfOverdue(long nowMillis) {
    boolean overdue = !ended && turn == null && nowMillis >= endsAtMillis;
    if (overdue) {
      turn = new CompletableFuture<>();
    }
    return overdue;
  }

  /** Ends the transaction. The caller must have the turn. */
  synchronized void end() {
    ended = true;
  }

  synchronized void endTurn(long nowMillis) {
    renew(nowMillis);
    CompletableFuture<?> over = Objects.requireNonNull(turn);
    turn = null;
    over.complete(null);
  }
}
