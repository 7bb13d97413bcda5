package dev.holdfast.internal.client.workspace;

import dev.holdfast.FetchPlan;
import dev.holdfast.HoldfastException;
import dev.holdfast.MappingException;
import dev.holdfast.ObjectGoneException;
import dev.holdfast.Workspace;
import dev.holdfast.internal.client.commit.RootAccess;
import dev.holdfast.internal.client.commit.TransactionEnd;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.instances.PendingChanges;
import dev.holdfast.internal.client.migration.Migrator;
import dev.holdfast.internal.client.session.IdNumbering;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.internal.client.validation.CommitValidator;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.runtime.Enhanced;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The operations that {@link ThreadWorkspace} and {@link OpenWorkspace} have in common. */
abstract class AbstractWorkspace implements Workspace {
  final ObjectSpace space;
  final TransactionEnd transactionEnd;
  final Migrator migrator;
  private final ValidationSwitch validation;

  AbstractWorkspace(ObjectSpace space, Migrator migrator, ValidationSwitch validation) {
    this.validation = validation;
    this.migrator = migrator;
    this.space = space;
    this.transactionEnd = new TransactionEnd(space);
  }

  /** Refuses a workspace that is closed, or used outside its read or write. */
  abstract void checkUsable();

  @Override
  public <T> @Nullable T root(String name, Class<T> type) {
    return use(() -> handOut(RootAccess.get(space, Objects.requireNonNull(name), type)));
  }

  @Override
  public <T> @Nullable T peerRoot(String peer, String name, Class<T> type) {
    return use(
        () ->
            RootAccess.ofPeer(
                space, Objects.requireNonNull(peer), Objects.requireNonNull(name), type));
  }

  @Override
  public void setRoot(String name, @Nullable Object value) {
    run(
        () -> {
          space.beforeChange("the root " + StoreException.quote(name));
          space.changed().roots().put(name, value);
        });
  }

  @Override
  public Set<String> rootNames() {
    return use(() -> RootAccess.names(space));
  }

  @Override
  public OptionalLong idOf(Object object) {
    long id = storedId(object);
    IdNumbering numbering = space.session().numbering();
    return id >= 0 && !PeerIds.isInPeer(id) && numbering.isOnServer(id)
        ? OptionalLong.of(numbering.shown(id))
        : OptionalLong.empty();
  }

  @Override
  public <T> @Nullable T find(long shownId, Class<T> type) {
    long id = space.session().numbering().fromShown(shownId);
    return use(
        () -> {
          space.reads().prefetcher().jumped();
          try {
            return id <= StoredObject.ROOTS_ID || PeerIds.isInPeer(id)
                ? null
                : handOut(
                    type.cast(RootAccess.find(space, id, space.reads().peek(id).type(), type)));
          } catch (ObjectGoneException e) {
            return null;
          }
        });
  }

  @Override
  public void useFetchPlan(FetchPlan plan) {
    run(() -> space.useFetchPlan(Objects.requireNonNull(plan)));
  }

  @Override
  public void prefetch(Object object, FetchPlan plan) {
    long id = storedId(object);
    run(
        () -> {
          if (id >= 0) {
            space.prefetch(id, plan);
          }
        });
  }

  @Override
  public void pin(Object object) {
    addDirective("a pin", changed -> changed.pins().put(persistent(object), true));
  }

  @Override
  public void unpin(Object object) {
    addDirective("a pin", changed -> changed.pins().put(persistent(object), false));
  }

  @Override
  public void forbidMerging() {
    addDirective("merging", PendingChanges::forbidMerging);
  }

  @Override
  public void note(String text) {
    // A note that is too long is refused now, rather than at the commit.
    space.session().provenance(Objects.requireNonNull(text));
    run(
        () -> {
          space.beforeChange("the note");
          space.changed().note(text);
        });
  }

  /** Throws a conflict if the transaction has used an object that is not migrated. */
  final void requireMigrated() {
    if (migrator.guardsWrites()) {
      run(transactionEnd::noticeChanges);
      migrator.requireMigrated(space);
    }
  }

  /** Validates outside the lock, so that the validator's reads stay within the memory. */
  final void validate() {
    CommitValidator validator = validation.validator();
    if (validator != null) {
      validator.check(use(transactionEnd::newAndChanged));
    }
  }

  private <T> @Nullable T handOut(@Nullable T value) {
    space.traps().handOut(value);
    return value;
  }

  private void addDirective(String what, Consumer<PendingChanges> directive) {
    run(
        () -> {
          space.beforeChange(what);
          // Run the directive without a replica too, so that the same mistakes show.
          directive.accept(
              space.session().numbering().isReplica() ? space.changed() : new PendingChanges());
        });
  }

  private static Enhanced persistent(@Nullable Object object) {
    ObjectState state = ObjectState.of(object);
    if (state != null && PeerIds.isInPeer(state.id())) {
      throw new HoldfastException(state + " cannot be pinned, since a replica keeps one service");
    }
    if (object instanceof Enhanced enhanced) {
      return enhanced;
    }
    throw new MappingException(
        "only a @Persistent object can be pinned, and this is "
            + (object == null
                ? "null"
                : "a " + TrackingProxy.untracked(object).getClass().getName()),
        null);
  }

  /** Returns an object's id, or a negative number if the object is not stored in this store. */
  private long storedId(Object object) {
    ObjectState state = ObjectState.of(object);
    return state == null || state.space().session() != space.session() ? -1 : state.id();
  }

  final void run(Runnable action) {
    use(
        () -> {
          action.run();
          return true;
        });
  }

  final <T extends @Nullable Object> T use(Supplier<T> action) {
    return space.locked(
        () -> {
          space.session().checkOpen();
          checkUsable();
          return action.get();
        });
  }
}
