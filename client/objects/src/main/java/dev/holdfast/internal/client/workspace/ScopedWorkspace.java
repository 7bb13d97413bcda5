package dev.holdfast.internal.client.workspace;

import dev.holdfast.HoldfastException;
import dev.holdfast.Subscription;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.migration.Migrator;
import java.util.Set;
import java.util.function.Consumer;

/** A workspace whose transaction begins and ends with the work that it is given to. */
abstract class ScopedWorkspace extends AbstractWorkspace {
  ScopedWorkspace(ObjectSpace space, Migrator migrator, ValidationSwitch validation) {
    super(space, migrator, validation);
  }

  @Override
  public void commit() {
    throw managed("commit");
  }

  @Override
  public void rollback() {
    throw managed("rollback");
  }

  @Override
  public void refresh() {
    throw managed("refresh");
  }

  @Override
  public Subscription listen(Consumer<Set<Long>> listener) {
    throw managed("listen");
  }

  @Override
  public void close() {
    throw managed("close");
  }

  private static HoldfastException managed(String method) {
    return new HoldfastException(
        method
            + "() is for a workspace from Holdfast.workspace(); write() commits when its work"
            + " returns, and rolls back when it throws");
  }
}
