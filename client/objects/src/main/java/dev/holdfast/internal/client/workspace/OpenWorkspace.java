package dev.holdfast.internal.client.workspace;

import dev.holdfast.ConflictException;
import dev.holdfast.FetchPlan;
import dev.holdfast.HoldfastException;
import dev.holdfast.OutcomeUnknownException;
import dev.holdfast.Subscription;
import dev.holdfast.Workspace;
import dev.holdfast.internal.client.instances.ChangeGuard;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.lending.RunningWrite;
import dev.holdfast.internal.client.migration.Migrator;
import dev.holdfast.internal.client.session.TransactionReads;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.Collections;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** A long-lived workspace: it is always in a transaction, until it is closed. */
final class OpenWorkspace extends AbstractWorkspace implements ManagedWorkspace {
  private final List<Subscription> subscriptions = new CopyOnWriteArrayList<>();
  private final Runnable onClose;
  private FetchPlan plan;
  private boolean closed;

  OpenWorkspace(
      ObjectSpace space, Migrator migrator, ValidationSwitch validation, Runnable onClose) {
    super(space, migrator, validation);
    this.onClose = onClose;
    this.plan = space.session().options().fetchPlan();
    space.lockedAsOwner(this::begin);
  }

  @Override
  void checkUsable() {
    if (closed) {
      throw new HoldfastException("this workspace is closed");
    }
  }

  @Override
  public void useFetchPlan(FetchPlan other) {
    super.useFetchPlan(other);
    plan = other;
  }

  @Override
  public void commit() {
    commitAndNumber();
  }

  @Override
  public OptionalLong commitAndNumber() {
    try {
      requireMigrated();
      validate();
    } catch (ConflictException e) {
      rollback();
      migrator.catchUp(new Migrator.Host(space, this::commitOnce), e);
      throw e;
    }
    long seq = commitChanges();
    return seq < 0 ? OptionalLong.empty() : OptionalLong.of(seq);
  }

  @Override
  public void guardChanges(ChangeGuard guard) {
    run(() -> space.traps().guardChanges(guard));
  }

  @Override
  public void rollback() {
    run(
        () -> {
          transactionEnd.rollback();
          ended();
          begin();
        });
  }

  @Override
  public void refresh() {
    run(
        () -> {
          transactionEnd.noticeChanges();
          begin();
        });
  }

  @Override
  public Subscription listen(Consumer<Set<Long>> listener) {
    run(() -> {});
    long since = space.locked(() -> space.reads().seq());
    Subscription subscription = space.session().listen(since, changes -> tell(listener, changes));
    subscriptions.add(subscription);
    return () -> {
      subscriptions.remove(subscription);
      subscription.close();
    };
  }

  @Override
  public void close() {
    subscriptions.forEach(Subscription::close);
    onClose.run();
    space.lockedAsOwner(
        () -> {
          if (!closed) {
            closed = true;
            space.session().registration().retire(space);
            transactionEnd.rollback();
            ended();
            space.loans().retire();
          }
        });
  }

  @Override
  public boolean hasChanges() {
    return space.locked(
        () -> {
          if (!closed) {
            transactionEnd.noticeChanges();
          }
          return !space.changed().isEmpty();
        });
  }

  private void commitOnce(Consumer<Workspace> work) {
    try {
      work.accept(this);
      commitChanges();
    } catch (RuntimeException | Error e) {
      rollback();
      throw e;
    }
  }

  private long commitChanges() {
    return use(
        () -> {
          long seq;
          try {
            seq = transactionEnd.commit(null);
          } catch (ConflictException | OutcomeUnknownException e) {
            // Sending these changes again could only fail, or apply them twice.
            rollback();
            throw e;
          }
          ended();
          begin();
          return seq;
        });
  }

  private void begin() {
    space.begin(TransactionReads.Mode.WRITE, plan);
  }

  /** Called after a commit or rollback, so that a surrounding write need not refuse the changes. */
  private void ended() {
    space.loans().endWrite();
    RunningWrite write = space.loans().table().writeOnThisThread();
    if (write != null) {
      write.noteEnd(space.loans());
    }
  }

  private void tell(Consumer<Set<Long>> listener, Changes changes) {
    Set<Long> ids = new TreeSet<>();
    // Avoid locked(), which may hollow an object that the workspace's own thread is using.
    space.lock().lock();
    try {
      for (long id : changes.changed()) {
        ObjectState state = space.stateOf(id);
        if (id == StoredObject.ROOTS_ID || (state != null && state.version() < changes.seq())) {
          ids.add(space.session().numbering().shown(id));
        }
      }
    } finally {
      space.lock().unlock();
    }
    if (!ids.isEmpty()) {
      listener.accept(Collections.unmodifiableSet(ids));
    }
  }
}
