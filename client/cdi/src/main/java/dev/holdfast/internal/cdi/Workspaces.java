package dev.holdfast.internal.cdi;

import dev.holdfast.Holdfast;
import dev.holdfast.Workspace;
import dev.holdfast.internal.client.workspace.WorkspaceStore;
import jakarta.enterprise.context.Dependent;
import jakarta.enterprise.context.RequestScoped;
import jakarta.enterprise.inject.Disposes;
import jakarta.enterprise.inject.Produces;

/** Gives each request a workspace, and rolls back the request's uncommitted changes. */
@Dependent
class Workspaces {
  private static final System.Logger LOG = System.getLogger("dev.holdfast.cdi");

  @Produces
  @RequestScoped
  Workspace open(Holdfast store) {
    return store.workspace();
  }

  void close(@Disposes Workspace workspace) {
    try (workspace) {
      if (WorkspaceStore.hasChanges(workspace)) {
        LOG.log(
            System.Logger.Level.WARNING,
            "a request ended with uncommitted changes, which are rolled back;"
                + " make them in a @UnitOfWork method that is called through its bean");
      }
    }
  }
}
