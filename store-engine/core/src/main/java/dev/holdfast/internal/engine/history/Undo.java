package dev.holdfast.internal.engine.history;

import dev.holdfast.internal.engine.past.LogEntry;
import dev.holdfast.internal.engine.past.Past;
import dev.holdfast.internal.engine.past.Window;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.engine.transaction.CommitOutcomes;
import dev.holdfast.internal.engine.transaction.PlannedCommit;
import dev.holdfast.internal.engine.transaction.Transactions;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import org.jspecify.annotations.Nullable;

/** Takes back a commit. It plans outside the writer, and again if it loses a race. Thread-safe. */
record Undo(Store store, Past past, Window window, Transactions transactions) {
  private static final int MOST_ATTEMPTS = 32;
  private static final int MOST_LARGE_ATTEMPTS = 4;

  /** An erasure has overtaken a plan. */
  private static final class ErasedMeanwhileException extends StoreException {
    ErasedMeanwhileException() {
      super(ErrorCode.UNAVAILABLE, "objects are being erased; try the undo again");
    }
  }

  CommitResult run(long seq, Provenance provenance, @Nullable String idempotencyKey) {
    if (seq < 0) {
      throw StoreException.invalid(
          "commit " + seq + " cannot be undone; commits are numbered from 1");
    }
    Provenance noted =
        provenance.note() == null ? provenance.withNote("undo of commit " + seq) : provenance;
    PlannedCommit commit = transactions.planned("undo " + seq, idempotencyKey);
    return commit.once(() -> store.afterThaw(() -> untilUnraced(seq, noted, commit)));
  }

  private CommitResult untilUnraced(long seq, Provenance provenance, PlannedCommit commit) {
    LaterAssignments assignments = new LaterAssignments(store, past, seq);
    for (int attempt = 1; ; attempt++) {
      window.now();
      LogEntry entry = window.entryOf(seq);
      Runnable checkNoErasure = erasureCheck();
      // Versions are cheap to check, but an object that is written all the time never keeps one.
      FieldReversal.Guard guard =
          attempt % 2 == 0 ? FieldReversal.Guard.FIELDS : FieldReversal.Guard.VERSION;
      // The views keep all that the plan links until it is committed.
      try (View before = past.view(seq - 1, View.READER);
          View after = past.view(seq, View.READER);
          View now = store.locked(() -> past.view(store.position().seq(), View.READER));
          UndoKeys keys = new UndoKeys(store, window)) {
        UndoPlan plan =
            new UndoPlan(store, entry, new UndoPlan.Views(before, after, now), guard, assignments);
        ChangeSet changes = plan.workOut().withProvenance(provenance);
        if (past.kept().lastErasure() > seq) {
          new ErasedSearch(store, now, seq).check(changes, plan.members());
        }
        try {
          return commit.attempt(
              changes,
              keys.prepare(commit, now, changes, plan.members()),
              plan.counters(),
              () -> {
                checkNoErasure.run();
                plan.checkNotOvertaken();
                keys.follow();
              });
        } catch (CommitConflictException | ErasedMeanwhileException e) {
          if (attempt >= (keys.areStored() ? MOST_LARGE_ATTEMPTS : MOST_ATTEMPTS)
              || CommitOutcomes.isEarlierRefusal(e)) {
            throw e;
          }
        } catch (StoreException e) {
          e.rethrowUnless(ErrorCode.TOO_LARGE);
          throw new StoreException(
              e.code(), "commit " + seq + " is too large to undo: " + e.getMessage(), e);
        }
      }
    }
  }

  /** A plan must not write values back that were erased after it had read them. */
  private Runnable erasureCheck() {
    int erasures = past.erasures();
    long lastErasure = past.kept().lastErasure();
    return () -> {
      if (past.erasures() != erasures || past.kept().lastErasure() != lastErasure) {
        throw new ErasedMeanwhileException();
      }
    };
  }
}
