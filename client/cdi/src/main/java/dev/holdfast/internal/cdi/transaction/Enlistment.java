package dev.holdfast.internal.cdi.transaction;

import static dev.holdfast.internal.cdi.transaction.WorkspaceSlot.LOG;

import dev.holdfast.ConflictException;
import dev.holdfast.HoldfastException;
import dev.holdfast.OutcomeUnknownException;
import dev.holdfast.internal.client.workspace.ManagedWorkspace;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * A workspace's part in one JTA transaction. The workspace commits as the last step before the
 * transaction's own commit, so any failure up to then rolls back both. A later failure leaves them
 * out of step, and is logged.
 */
final class Enlistment implements ThreadTransactions.Participant {
  private final WorkspaceSlot slot;
  private final @Nullable RequestWorkspaces request;

  /** Whether the transaction began inside a unit, which goes on using the workspace afterwards. */
  private final boolean isInUnit;

  /** Whether that unit had changes already, which the transaction must not decide about. */
  private final boolean isReadOnly;

  private volatile Thread thread = Thread.currentThread();
  private volatile boolean isUsed;
  private volatile boolean hasCommitted;
  private volatile OptionalLong commit = OptionalLong.empty();

  Enlistment(WorkspaceSlot slot, @Nullable RequestWorkspaces request) {
    this.slot = slot;
    this.request = request;
    this.isInUnit = slot.isInUnit();
    this.isReadOnly = isInUnit && slot.hasChanges();
  }

  /** Notes that the transaction's own code has called the workspace. */
  void noteUse() {
    isUsed = true;
  }

  /** Refuses a change that the transaction's outcome would not decide about. */
  void beforeChange(Object what) {
    thread = Thread.currentThread();
    if (isReadOnly) {
      throw new HoldfastException(
          what
              + " cannot be changed in a JTA transaction that began inside a @UnitOfWork with"
              + " uncommitted changes; add @Transactional to that unit");
    }
    if (hasCommitted) {
      throw new HoldfastException(
          what + " cannot be changed, since Holdfast has committed its part of this transaction");
    }
  }

  @Override
  public void commit() {
    thread = Thread.currentThread();
    if (request != null) {
      request.hasConflicted = false;
    }
    ManagedWorkspace workspace = toEnd();
    try {
      if (workspace != null) {
        slot.noteEnd();
        commit = workspace.commitAndNumber();
        commit.ifPresent(number -> slot.noteCommit());
      }
      hasCommitted = true;
    } catch (ConflictException e) {
      if (request != null) {
        request.hasConflicted = true;
      }
      throw e;
    } catch (OutcomeUnknownException e) {
      LOG.log(
          System.Logger.Level.ERROR,
          "a JTA transaction rolls back, but Holdfast may have committed its part; look there",
          e);
      throw e;
    }
  }

  @Override
  public void ended(boolean isCommitted) {
    if (!isCommitted && commit.isPresent()) {
      LOG.log(
          System.Logger.Level.ERROR,
          "Holdfast made commit "
              + commit.getAsLong()
              + ", but the rest of its JTA transaction then failed to commit; that commit stands,"
              + " so correct one side");
    }
    try {
      if (thread == Thread.currentThread()) {
        rollBackRest(isCommitted);
      } else if (!isReadOnly) {
        // A change may be under way on the other thread, and would survive a rollback.
        slot.close();
      }
    } finally {
      slot.release();
    }
  }

  private void rollBackRest(boolean isCommitted) {
    ManagedWorkspace workspace = toEnd();
    if (workspace == null) {
      return;
    }
    try {
      if (isCommitted && !hasCommitted && workspace.hasChanges()) {
        LOG.log(
            System.Logger.Level.ERROR,
            "the server committed a JTA transaction without calling Holdfast, whose changes are lost");
      }
    } finally {
      if (!hasCommitted) {
        slot.noteEnd();
        workspace.rollback();
      }
    }
  }

  /**
   * Returns null if the workspace is to go on, since its unit or request depends on what it read.
   */
  private @Nullable ManagedWorkspace toEnd() {
    return isReadOnly || ((isInUnit || !isUsed) && !slot.hasChanges()) ? null : slot.ifOpen();
  }
}
