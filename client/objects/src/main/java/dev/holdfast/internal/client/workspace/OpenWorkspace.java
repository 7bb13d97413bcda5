package dev.holdfast.internal.client.workspace;

import dev.holdfast.ConflictException;
import dev.holdfast.FetchPlan;
import dev.holdfast.HoldfastException;
import dev.holdfast.OutcomeUnknownException;
import dev.holdfast.Subscription;
import dev.holdfast.internal.client.session.Reading;
import dev.holdfast.internal.store.Changes;
import dev.holdfast.internal.store.StoredObject;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** A long-lived workspace: it is always in a transaction, until it is closed. */
final class OpenWorkspace extends AbstractWorkspace {
  private final List<Subscription> subscriptions = new CopyOnWriteArrayList<>();
  private FetchPlan plan;
  private boolean closed;

  OpenWorkspace(ObjectSpace space) {
    super(space);
    this.plan = space.session().options().fetchPlan();
    space.locked(this::begin);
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
    run(
        () -> {
          try {
            endings.commit();
          } catch (ConflictException | OutcomeUnknownException e) {
            // Sending these changes again could only fail, or apply them twice.
            rollback();
            throw e;
          }
          begin();
        });
  }

  @Override
  public void rollback() {
    run(
        () -> {
          endings.rollback();
          begin();
        });
  }

  @Override
  public void refresh() {
    run(
        () -> {
          endings.noticeWatchedChanges();
          begin();
        });
  }

  @Override
  public Subscription listen(Consumer<Set<Long>> listener) {
    run(() -> {});
    long since = space.locked(() -> space.reading().seq());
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
    space.locked(
        () -> {
          if (!closed) {
            closed = true;
            space.session().membership().retire(space);
            endings.rollback();
          }
        });
  }

  boolean hasChanges() {
    return space.locked(
        () -> {
          if (!closed) {
            endings.noticeWatchedChanges();
          }
          return !space.changed().isEmpty();
        });
  }

  private void begin() {
    space.loader().trimWatchlist(null);
    space.begin(Reading.Mode.WRITE, plan, null);
  }

  private void tell(Consumer<Set<Long>> listener, Changes changes) {
    Set<Long> ids = new TreeSet<>();
    // Not through locked(), which may hollow an object under the workspace's own thread.
    space.lock().lock();
    try {
      for (long id : changes.changed()) {
        ObjectState state = ObjectState.of(space.identities().instance(id));
        if (id == StoredObject.ROOTS_ID || (state != null && state.version < changes.seq())) {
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
