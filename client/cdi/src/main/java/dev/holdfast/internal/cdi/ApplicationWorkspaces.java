package dev.holdfast.internal.cdi;

import dev.holdfast.Holdfast;
import dev.holdfast.Workspace;
import dev.holdfast.internal.cdi.transaction.JtaTransactions;
import dev.holdfast.internal.cdi.transaction.RequestWorkspaces;
import dev.holdfast.internal.cdi.transaction.Units;
import dev.holdfast.internal.cdi.transaction.WorkspaceRouter;
import jakarta.annotation.PostConstruct;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.context.ContextNotActiveException;
import jakarta.enterprise.context.control.RequestContextController;
import jakarta.enterprise.inject.Disposes;
import jakarta.enterprise.inject.Instance;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Inject;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/** Builds the injected {@link Workspace} and the units of work from the application's beans. */
@ApplicationScoped
public class ApplicationWorkspaces {
  @Inject TransactionExtension extension;
  @Inject Holdfast store;
  @Inject RequestScope request;
  @Inject Instance<RequestContextController> requestControllers;

  /** The application may have replaced or decorated the one that is produced here. */
  @Inject Workspace injected;

  @SuppressWarnings("NullAway.Init")
  private WorkspaceRouter router;

  @SuppressWarnings("NullAway.Init")
  private Units units;

  @PostConstruct
  void start() {
    router =
        new WorkspaceRouter(
            store, new JtaTransactions(), extension.joinsTransactions(), this::currentRequest);
    units = new Units(router, injected);
  }

  @Produces
  @ApplicationScoped
  Workspace workspace() {
    return router.currentWorkspace();
  }

  /** A program that destroys the injected instance discards its request's changes. */
  void discard(@Disposes Workspace workspace) {
    RequestWorkspaces current = currentRequest();
    if (current != null) {
      current.end();
    }
  }

  public boolean hasOwnWorkspace() {
    return extension.applicationHasWorkspace();
  }

  public WorkspaceRouter router() {
    return router;
  }

  public Units units() {
    return units;
  }

  /** Runs work in the thread's request, or else in a new one. */
  public @Nullable Object inRequest(Callable<@Nullable Object> work) throws Exception {
    if (currentRequest() != null) {
      return work.call();
    }
    RequestContextController controller = requestControllers.get();
    controller.activate();
    try {
      return work.call();
    } finally {
      controller.deactivate();
      requestControllers.destroy(controller);
    }
  }

  private @Nullable RequestWorkspaces currentRequest() {
    try {
      return request.workspaces();
    } catch (ContextNotActiveException none) {
      return null;
    }
  }
}
