package dev.holdfast.internal.cdi.transaction;

import dev.holdfast.HoldfastException;
import dev.holdfast.Workspace;
import dev.holdfast.internal.client.workspace.ManagedWorkspace;
import java.util.concurrent.Callable;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One workspace, opened at its first use, and who has it: a request, its units of work, and at most
 * one JTA transaction. It belongs to one thread at a time, but a timeout may close it from another.
 */
final class WorkspaceSlot {
  static final System.Logger LOG = System.getLogger("dev.holdfast.cdi");

  private final Function<WorkspaceSlot, Workspace> opener;
  private volatile @Nullable Workspace workspace;
  private volatile boolean isClosed;
  private boolean isTaken;
  private boolean hasRequest = true;

  /** How many units run in it that commit by themselves. */
  private int units;

  private @Nullable Throwable firstFailure;

  /** Whether a JTA transaction inside the running unit has made it forget what it read. */
  private boolean hasLostReads;

  private int commits;

  WorkspaceSlot(Function<WorkspaceSlot, Workspace> opener) {
    this.opener = opener;
  }

  synchronized Workspace workspace() {
    if (isClosed) {
      throw new HoldfastException(
          "this unit's workspace is closed, since a JTA transaction that used it timed out");
    }
    Workspace opened = workspace;
    if (opened == null) {
      opened = opener.apply(this);
      workspace = opened;
    }
    return opened;
  }

  /** Returns null if the workspace was never used, or is closed. */
  @Nullable ManagedWorkspace ifOpen() {
    return !isClosed && workspace instanceof ManagedWorkspace managed ? managed : null;
  }

  boolean hasChanges() {
    ManagedWorkspace open = ifOpen();
    return open != null && open.hasChanges();
  }

  /** How many commits with changes the workspace has made. */
  int commits() {
    return commits;
  }

  void noteCommit() {
    commits++;
  }

  /** Notes that a JTA transaction has committed or rolled back the workspace. */
  void noteEnd() {
    hasLostReads = isInUnit();
  }

  boolean isClosed() {
    return isClosed;
  }

  boolean isInUnit() {
    return units > 0;
  }

  /** A unit stays with a closed slot, or its later changes would go where it does not commit. */
  synchronized boolean isFree() {
    return !isTaken && (!isClosed || isInUnit());
  }

  synchronized void take() {
    isTaken = true;
  }

  /** Called when the transaction that took it has ended. */
  void release() {
    boolean isLast;
    synchronized (this) {
      isTaken = false;
      isLast = !hasRequest;
    }
    if (isLast) {
      close();
    }
  }

  /** A transaction may outlast the request, as when a server starts one for each call of an EJB. */
  void endRequest() {
    synchronized (this) {
      hasRequest = false;
      if (isTaken) {
        return;
      }
    }
    try {
      if (hasChanges()) {
        LOG.log(
            System.Logger.Level.WARNING,
            "a request ended with uncommitted changes, which are rolled back;"
                + " make them in a @UnitOfWork method that is called through its bean");
      }
    } finally {
      close();
    }
  }

  void close() {
    Workspace opened;
    synchronized (this) {
      isClosed = true;
      opened = workspace;
    }
    if (opened != null) {
      opened.close();
    }
  }

  /**
   * Runs a unit that is in no JTA transaction. The outermost one commits.
   *
   * @param injected the application's view of this workspace
   */
  @Nullable Object runUnit(Workspace injected, Callable<@Nullable Object> unit) throws Exception {
    units++;
    try {
      Object result = unit.call();
      if (units == 1) {
        commit(injected);
      }
      return result;
    } catch (Throwable failure) {
      rollBack(injected, failure);
      throw failure;
    } finally {
      if (--units == 0) {
        firstFailure = null;
        hasLostReads = false;
      }
    }
  }

  private void commit(Workspace injected) {
    if (firstFailure != null) {
      throw new HoldfastException(
          "nothing was committed, since a @UnitOfWork inside this one failed;"
              + " let its exception through, or catch it outside the outermost one",
          firstFailure);
    }
    if (hasLostReads && hasChanges()) {
      throw new HoldfastException(
          "this @UnitOfWork's changes are not committed, since a JTA transaction inside it has made"
              + " changes too; add @Transactional to the unit, or give them a transaction of their own");
    }
    injected.commit();
  }

  private void rollBack(Workspace injected, Throwable failure) {
    if (firstFailure == null) {
      firstFailure = failure;
    }
    try {
      injected.rollback();
    } catch (RuntimeException e) {
      failure.addSuppressed(e);
    }
  }
}
