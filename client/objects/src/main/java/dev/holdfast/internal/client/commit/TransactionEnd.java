package dev.holdfast.internal.client.commit;

import dev.holdfast.ConflictException;
import dev.holdfast.HoldfastException;
import dev.holdfast.UnavailableException;
import dev.holdfast.internal.client.failure.Backoff;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.instances.CommitParticipant;
import dev.holdfast.internal.client.instances.FieldLoader;
import dev.holdfast.internal.client.instances.KeyedOperations;
import dev.holdfast.internal.client.instances.LentChanges;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.lending.Loan;
import dev.holdfast.internal.client.lending.Loans;
import dev.holdfast.internal.client.lending.RunningWrite;
import dev.holdfast.internal.client.lending.UnstorableChanges;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.session.CommitSender;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.tracking.FieldBinding;
import dev.holdfast.runtime.Enhanced;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.Lock;
import org.jspecify.annotations.Nullable;

/** Commits or rolls back a workspace's transaction. The caller must hold the workspace's lock. */
public final class TransactionEnd {
  private static final int MOST_REPETITIONS = 100;

  private final ObjectSpace space;
  private final FieldLoader loader;
  private final Loans loans;

  public TransactionEnd(ObjectSpace space) {
    this.space = space;
    this.loader = space.loader();
    this.loans = space.loans();
  }

  /**
   * Commits the changes, and returns the commit's number, or a negative one if nothing has changed.
   *
   * @param write null for a long-lived workspace
   */
  public long commit(@Nullable RunningWrite write) {
    space.session().checkOpen();
    space.changed().observe(null);
    space.swapped().prepareCommit();
    noticeChanges();
    UnstorableChanges unstorable = new UnstorableChanges(loans, write);
    if (write != null) {
      write.pin(false);
    }
    if (space.changed().isEmpty()) {
      unstorable.requireNone();
      space.changed().clear();
      return FieldBinding.UNKNOWN;
    }
    long root = space.keyedOperations().writtenRoot();
    Lock rootLock = root == 0 ? null : space.session().turnAt(root);
    boolean isLocked = rootLock != null && Backoff.awaitTurn(rootLock);
    try {
      return commitRepeating(unstorable);
    } finally {
      if (rootLock != null && isLocked) {
        rootLock.unlock();
      }
    }
  }

  /**
   * Returns the objects that a commit would create or change now, and those that own a counter or a
   * persistent collection that it would change.
   */
  public List<Enhanced> newAndChanged() {
    noticeChanges();
    if (space.changed().isEmpty()) {
      return List.of();
    }
    List<Enhanced> objects;
    do {
      space.swapped().prepareCommit();
      objects = new Committer(space, UnstorableChanges.none(loans)).rehearse();
    } while (objects == null);
    new PartOwners(space).addTo(objects);
    return objects;
  }

  private long commitRepeating(UnstorableChanges unstorable) {
    KeyedOperations operations = space.keyedOperations();
    if (operations.isOutdated()) {
      operations.repeat();
    }
    for (int attempt = 1; ; attempt++) {
      try {
        return commitPatiently(unstorable);
      } catch (ConflictException e) {
        if (attempt == MOST_REPETITIONS || !operations.covers(ClientFailures.conflictsOf(e))) {
          throw e;
        }
        operations.repeat();
      }
    }
  }

  private long commitPatiently(UnstorableChanges unstorable) {
    Backoff backoff = Backoff.forOutage();
    for (boolean first = true; ; first = false) {
      try {
        Committer committer;
        do {
          space.swapped().prepareCommit();
          committer = new Committer(space, unstorable);
        } while (!committer.commit());
        return committer.seq();
      } catch (CommitSender.Interrupted e) {
        // An expired snapshot is no outage, so it is tried again even if the program will not wait.
        if (!first && backoff.isOver(space.session().options().patience())) {
          throw e.giveUp();
        }
        backoff.pause();
        space.session().checkOpen();
      }
    }
  }

  /** Marks the objects that were changed without springing a trap as changed. */
  public void noticeChanges() {
    space.reflectedWrites().adoptAll();
    LentChanges.notice(space);
  }

  /** Refuses a read that changed a lent value of an object that it used. */
  public void checkUnchanged() {
    for (Loan loan : loans.recentOf(space::isUsed)) {
      space.memory().checkUnchanged(loan);
    }
  }

  /** Takes back all changes, and leaves the workspace outside any transaction. */
  public void rollback() {
    List<ObjectState> reflected = space.reflectedWrites().undoAll();
    Set<Loan> changedInPlace = loansToUndo();
    for (Loan loan : changedInPlace) {
      loan.stand(
          loan.isFrom(space.transactionNumber())
              ? Loan.Standing.UNDONE_AFTER_USE
              : Loan.Standing.UNDONE);
      undo(space.identities().instance(loan.id()));
    }
    reflected.forEach(loader::invalidate);
    space.changed().objects().forEach(this::undo);
    space.swapped().discardAll();
    space.changed().clear();
    space.idle();
    // No trap announces the next use of a lent value, so restore the values now.
    boolean serviceAway = false;
    for (Loan loan : changedInPlace) {
      serviceAway = restore(loan, serviceAway);
    }
  }

  /** Returns the loans to restore. A read leaves changes from before it to the next write. */
  private Set<Loan> loansToUndo() {
    Set<Loan> changed = loans.changed();
    if (!space.isWriting()) {
      changed.removeIf(loan -> !space.isUsed(loan.id()));
    }
    // A tracked collection may have dropped or moved a lent part.
    for (Enhanced object : space.changed().objects()) {
      ObjectState state = ObjectState.require(object);
      for (FieldMapping field : state.mapping().fields()) {
        FieldBinding binding = state.binding(field);
        Loan loan = binding == null ? null : loans.find(state.id(), field);
        if (loan != null) {
          changed.add(loan);
        }
      }
    }
    return changed;
  }

  /** Restores a lent value, and returns whether the service is unreachable. */
  private boolean restore(Loan loan, boolean serviceAway) {
    boolean away = serviceAway;
    try {
      if (loan.isRecent()) {
        loader.undoFromMemory(loan);
      }
      // A retry must find in the value any change that someone else has stored meanwhile.
      if (!away) {
        if (!PeerIds.isInPeer(loan.id())) {
          space.session().forget(loan.id());
        }
        LentChanges.load(space, loan, 0);
      }
    } catch (HoldfastException e) {
      away |= e instanceof UnavailableException;
    }
    if (loans.find(loan.id(), loan.field()) == loan) {
      loans.abandon(loan);
    }
    return away;
  }

  private void undo(@Nullable Enhanced object) {
    ObjectState state = ObjectState.of(object);
    if (state != null) {
      loader.invalidate(state);
      if (object instanceof CommitParticipant participant) {
        participant.finish();
      }
    }
  }
}
