package dev.holdfast.internal.client.workspace;

import dev.holdfast.ConflictException;
import dev.holdfast.HoldfastException;
import dev.holdfast.MigrationStep;
import dev.holdfast.Workspace;
import dev.holdfast.internal.client.failure.Backoff;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.lending.LentValues;
import dev.holdfast.internal.client.lending.Loan;
import dev.holdfast.internal.client.lending.RunningWrite;
import dev.holdfast.internal.client.lending.UnstorableChanges;
import dev.holdfast.internal.client.migration.Migrator;
import dev.holdfast.internal.client.session.TransactionReads;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The workspace that one thread's reads and writes run in, one after the other. */
final class ThreadWorkspace extends ScopedWorkspace {
  private final Runnable beforeWrite;

  /** How many objects the last attempt that failed had read. */
  private long failedReads;

  ThreadWorkspace(
      ObjectSpace space, Migrator migrator, ValidationSwitch validation, Runnable beforeWrite) {
    super(space, migrator, validation);
    this.beforeWrite = beforeWrite;
  }

  <T extends @Nullable Object> T transact(
      TransactionReads.Mode mode, Function<? super Workspace, T> work) {
    space.session().checkOpen();
    // Only this thread changes the mode.
    if (space.reads().mode() != TransactionReads.Mode.LOOSE) {
      if (mode == TransactionReads.Mode.WRITE) {
        run(() -> space.requireWrite("the store"));
      }
      return work.apply(this);
    }
    return mode == TransactionReads.Mode.WRITE
        ? write(write -> repeat(write, guarded(validated(work))))
        : repeat(null, work);
  }

  long migrate(Consumer<MigrationStep.Progress> listener) {
    requireIdle("migrate");
    return migrator.migrate(
        new Migrator.Host(space, batch -> write(write -> commitOnce(write, batch))), listener);
  }

  /** Refuses a method that commits, inside work that may run again. */
  void requireIdle(String method) {
    if (space.reads().mode() != TransactionReads.Mode.LOOSE) {
      throw new HoldfastException(
          method + "() commits by itself, so call it outside read() and write()");
    }
  }

  private <T extends @Nullable Object> T write(Function<RunningWrite, T> attempts) {
    beforeWrite.run();
    LentValues lent = space.loans().table();
    lent.dropGarbageIfWorthwhile();
    if (lent.isFull(true)) {
      space.lockedAsOwner(() -> lent.makeRoom(space.loans(), true));
    }
    try (RunningWrite write = lent.beginWrite(space.loans())) {
      try {
        storeEarlierChanges(write);
        return attempts.apply(write);
      } catch (RuntimeException | Error e) {
        // Other workspaces must not store the changes that this write made to their values.
        HoldfastException refusal = new UnstorableChanges(space.loans(), write).refusal();
        if (refusal != null && !Objects.equals(refusal.getMessage(), e.getMessage())) {
          e.addSuppressed(refusal);
        }
        throw e;
      }
    }
  }

  /** Commits changes made outside any write on their own, since a retry would not redo them. */
  private void storeEarlierChanges(RunningWrite write) {
    Set<Loan> changed = space.loans().changed();
    if (changed.isEmpty()) {
      return;
    }
    try {
      attempt(write, guarded(validated(workspace -> true)));
    } catch (ConflictException e) {
      throw new HoldfastException(
          changed.iterator().next()
              + " was changed outside any write(), and that change conflicts with someone else's,"
              + " so it is dropped; make changes inside write()",
          e);
    }
  }

  private <T extends @Nullable Object> Function<? super Workspace, T> validated(
      Function<? super Workspace, T> work) {
    return workspace -> {
      T result = work.apply(workspace);
      validate();
      return result;
    };
  }

  /** Makes work conflict if it uses an object that is not migrated. */
  private <T extends @Nullable Object> Function<? super Workspace, T> guarded(
      Function<? super Workspace, T> work) {
    if (!migrator.guardsWrites()) {
      return work;
    }
    return workspace -> {
      T result;
      try {
        result = work.apply(workspace);
      } catch (RuntimeException e) {
        // The work may have failed over a field that a step has yet to set.
        try {
          requireMigrated();
        } catch (ConflictException notMigrated) {
          notMigrated.addSuppressed(e);
          throw notMigrated;
        } catch (HoldfastException alsoFailed) {
          e.addSuppressed(alsoFailed);
        }
        throw e;
      }
      requireMigrated();
      return result;
    };
  }

  /** Runs the work, and retries it after a conflict. {@code write} is null for a read. */
  private <T extends @Nullable Object> T repeat(
      @Nullable RunningWrite write, Function<? super Workspace, T> work) {
    Backoff backoff = Backoff.forConflicts();
    ConflictReport report = null;
    try (StreamBlobs blobs = StreamBlobs.open()) {
      for (int attempt = 1; ; attempt++) {
        blobs.beginAttempt();
        try {
          return attempt(write, work);
        } catch (ConflictException e) {
          if (ClientFailures.isLasting(e)) {
            throw e;
          }
          boolean isLast =
              attempt >= space.session().options().attempts()
                  || Thread.currentThread().isInterrupted();
          if (write != null) {
            report =
                report != null ? report : new ConflictReport(space.session(), backoff.startNanos());
            long reads = failedReads;
            migrator.catchUp(new Migrator.Host(space, batch -> commitOnce(write, batch)), e);
            if (isLast) {
              throw report.givingUp(e, attempt, reads);
            }
            report.retrying(e, attempt, reads);
          } else if (isLast) {
            throw e;
          }
          backoff.pause();
        }
      }
    }
  }

  private boolean commitOnce(RunningWrite write, Consumer<Workspace> batch) {
    return attempt(
        write,
        workspace -> {
          batch.accept(workspace);
          return true;
        });
  }

  private <T extends @Nullable Object> T attempt(
      @Nullable RunningWrite write, Function<? super Workspace, T> work) {
    boolean ended = false;
    try {
      if (write != null) {
        write.pin(true);
      }
      TransactionReads.Mode mode =
          write != null ? TransactionReads.Mode.WRITE : TransactionReads.Mode.READ;
      space.lockedAsOwner(() -> space.begin(mode, space.session().options().fetchPlan()));
      T result = work.apply(this);
      space.lockedAsOwner(
          () -> {
            if (write != null) {
              transactionEnd.commit(write);
            } else {
              transactionEnd.checkUnchanged();
            }
            space.idle();
          });
      ended = true;
      return result;
    } finally {
      try {
        if (!ended) {
          space.lockedAsOwner(this::countReadsAndRollBack);
        }
      } finally {
        space.loans().endWrite();
      }
    }
  }

  private void countReadsAndRollBack() {
    failedReads = 0;
    space.reads().forEachRead(read -> failedReads++);
    transactionEnd.rollback();
  }

  @Override
  void checkUsable() {
    if (space.reads().mode() == TransactionReads.Mode.LOOSE) {
      throw new HoldfastException("this workspace is used outside its read() or write()");
    }
  }
}
