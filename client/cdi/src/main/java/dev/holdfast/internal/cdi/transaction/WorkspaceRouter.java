package dev.holdfast.internal.cdi.transaction;

import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.Workspace;
import dev.holdfast.internal.cdi.transaction.ThreadTransactions.State;
import dev.holdfast.internal.client.instances.ChangeGuard;
import dev.holdfast.internal.client.workspace.ManagedWorkspace;
import jakarta.enterprise.context.ContextNotActiveException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Finds the calling thread's workspace. A JTA transaction takes the request's, so that objects from
 * before it can be changed in it. While that transaction is suspended, the request uses another.
 * Thread-safe.
 */
public final class WorkspaceRouter {
  private static final Set<String> ENDINGS = Set.of("commit", "rollback", "close");

  private final Holdfast store;
  private final ThreadTransactions transactions;
  private final boolean joins;
  private final Supplier<@Nullable RequestWorkspaces> requests;

  /** What Holdfast keeps with a JTA transaction. */
  private static final class Attachment {
    @Nullable WorkspaceSlot slot;

    /** Null also if the transaction was doomed before it used Holdfast. */
    @Nullable Enlistment enlistment;

    boolean hasWarned;
  }

  /**
   * @param joins whether the workspace follows JTA transactions, or only warns of them
   * @param requests gives the calling thread's request, or null
   */
  public WorkspaceRouter(
      Holdfast store,
      ThreadTransactions transactions,
      boolean joins,
      Supplier<@Nullable RequestWorkspaces> requests) {
    this.store = store;
    this.transactions = transactions;
    this.joins = joins;
    this.requests = requests;
  }

  /** Returns a workspace that passes each call on to that of the calling thread. */
  public Workspace currentWorkspace() {
    return (Workspace)
        Proxy.newProxyInstance(
            Workspace.class.getClassLoader(), new Class<?>[] {Workspace.class}, this::forward);
  }

  /** Joins a transaction as it begins, if the request has objects that it could change unseen. */
  public void joinIfInUse() {
    RequestWorkspaces request = requests.get();
    if (request != null && request.hasOpenWorkspace()) {
      slotIn(joined());
    }
  }

  /** Runs a task if the thread's transaction commits. */
  void ifCommitted(Runnable task) {
    transactions.enlist(
        new ThreadTransactions.Participant() {
          @Override
          public void commit() {}

          @Override
          public void ended(boolean isCommitted) {
            if (isCommitted) {
              task.run();
            }
          }
        });
  }

  /** Returns an object that stands for the thread's transaction, or null if there is none. */
  @Nullable Object transaction() {
    return transactions.isAvailable() ? attachment() : null;
  }

  /** Whether a transaction decides about the thread's workspace. */
  boolean isJoined() {
    return joined() != null;
  }

  @Nullable RequestWorkspaces request() {
    return requests.get();
  }

  /** Returns the thread's slot, which joins the thread's transaction if it has not yet. */
  WorkspaceSlot slot() {
    Attachment transaction = joined();
    WorkspaceSlot slot = slotIn(transaction);
    if (transaction != null && transaction.enlistment != null) {
      transaction.enlistment.noteUse();
    }
    if (slot == null) {
      throw new ContextNotActiveException(
          "the injected Workspace needs a request, a @UnitOfWork or, with holdfast.client.jta=true,"
              + " a JTA transaction, and this thread has none");
    }
    return slot;
  }

  private @Nullable WorkspaceSlot slotIn(@Nullable Attachment transaction) {
    if (transaction == null) {
      RequestWorkspaces request = requests.get();
      return request == null ? null : request.free(this::newSlot);
    }
    if (transaction.slot == null || transaction.slot.isClosed()) {
      transaction.slot = join(transaction);
    }
    return transaction.slot;
  }

  private WorkspaceSlot join(Attachment transaction) {
    RequestWorkspaces request = requests.get();
    WorkspaceSlot slot = request == null ? newSlot() : request.free(this::newSlot);
    Enlistment enlistment = new Enlistment(slot, request);
    // Taken first, since a timeout may release it at once.
    slot.take();
    if (transactions.enlist(enlistment)) {
      transaction.enlistment = enlistment;
      if (request == null) {
        slot.endRequest();
      }
      return slot;
    }
    slot.release();
    WorkspaceSlot doomed = newSlot();
    if (request != null) {
      request.addDoomed(doomed);
    }
    return doomed;
  }

  private @Nullable Attachment joined() {
    if (joins && !transactions.isAvailable()) {
      throw new HoldfastException(
          "holdfast.client.jta is on, but this thread finds no JTA; use a thread of the server, or"
              + " turn the setting off");
    }
    return joins ? attachment() : null;
  }

  private @Nullable Attachment attachment() {
    return transactions.state() == State.NONE
        ? null
        : transactions.attachment(this, Attachment.class, Attachment::new);
  }

  private WorkspaceSlot newSlot() {
    return new WorkspaceSlot(this::open);
  }

  private Workspace open(WorkspaceSlot slot) {
    Workspace workspace = store.workspace();
    if (workspace instanceof ManagedWorkspace managed) {
      if (transactions.isAvailable()) {
        managed.guardChanges(new Guard(slot));
      }
    } else if (joins) {
      workspace.close();
      throw new HoldfastException(
          "holdfast.client.jta needs a Holdfast bean whose workspace() returns the store's own");
    }
    return workspace;
  }

  private @Nullable Object forward(Object proxy, Method method, Object[] arguments)
      throws Throwable {
    if (method.getDeclaringClass() == Object.class) {
      return method.invoke(this, arguments);
    }
    if (ENDINGS.contains(method.getName()) && isJoined()) {
      throw new HoldfastException(
          method.getName()
              + "() is not for a workspace in a JTA transaction, which ends with that transaction;"
              + " to roll both back, throw or call setRollbackOnly()");
    }
    WorkspaceSlot slot = slot();
    if (method.getName().equals("commit") && slot.workspace() instanceof ManagedWorkspace managed) {
      managed.commitAndNumber().ifPresent(number -> slot.noteCommit());
      return null;
    }
    try {
      return method.invoke(slot.workspace(), arguments);
    } catch (InvocationTargetException e) {
      throw e.getCause();
    }
  }

  /** Notices a change that the program makes without calling the workspace. */
  private final class Guard implements ChangeGuard {
    private final WorkspaceSlot owner;

    Guard(WorkspaceSlot owner) {
      this.owner = owner;
    }

    @Override
    public boolean seesEveryChange() {
      return joins;
    }

    @Override
    public void beforeLoad() {
      Attachment transaction = joins ? attachment() : null;
      if (transaction != null && transaction.slot == null) {
        slotIn(transaction);
      }
    }

    @Override
    public void beforeChange(Object what) {
      Attachment transaction = attachment();
      if (joins) {
        check(what, transaction);
      } else if (transaction != null && !transaction.hasWarned) {
        transaction.hasWarned = true;
        WorkspaceSlot.LOG.log(
            System.Logger.Level.WARNING,
            what
                + " is changed inside a JTA transaction, whose outcome Holdfast will not follow;"
                + " set holdfast.client.jta=true to keep the two in step");
      }
    }

    private void check(Object what, @Nullable Attachment transaction) {
      if (transaction != null && transactions.state() == State.OVER) {
        throw new HoldfastException(
            what
                + " cannot be changed, since this thread's JTA transaction has ended, perhaps by"
                + " its timeout; use a new transaction");
      }
      if (slotIn(transaction) != owner) {
        throw new HoldfastException(
            what
                + " belongs to another transaction or request, so this one cannot change it; get"
                + " it from the injected Workspace here, from a root or with find()");
      }
      if (transaction != null && transaction.enlistment != null) {
        transaction.enlistment.beforeChange(what);
      }
    }
  }
}
