package dev.holdfast.internal.client.workspace;

import dev.holdfast.HoldfastException;
import dev.holdfast.Workspace;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.migration.Migrator;
import dev.holdfast.internal.client.session.PastState;
import dev.holdfast.internal.client.session.TransactionReads;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The workspace of one {@code readAsOf}. It shares no instance and no record with any other. */
final class PastWorkspace extends ScopedWorkspace {
  PastWorkspace(ObjectSpace space, Migrator migrator, ValidationSwitch validation) {
    super(space, migrator, validation);
  }

  /** Runs the work once, since the state that it reads cannot change, and then ends the state. */
  <T extends @Nullable Object> T read(PastState state, Function<? super Workspace, T> work) {
    boolean ended = false;
    try {
      space.lockedAsOwner(
          () -> space.begin(TransactionReads.Mode.READ, space.session().options().fetchPlan()));
      T result = work.apply(this);
      space.lockedAsOwner(transactionEnd::checkUnchanged);
      ended = true;
      return result;
    } finally {
      state.end();
      space.session().registration().retire(space);
      space.lockedAsOwner(ended ? space::idle : transactionEnd::rollback);
      space.loans().retire();
    }
  }

  @Override
  void checkUsable() {
    if (space.reads().mode() == TransactionReads.Mode.LOOSE) {
      throw new HoldfastException("this workspace is used outside its readAsOf()");
    }
  }
}
