package dev.holdfast.internal.cdi;

import dev.holdfast.internal.cdi.transaction.RequestWorkspaces;
import jakarta.annotation.PreDestroy;
import jakarta.enterprise.context.RequestScoped;

/** Ties a request's workspaces to the request's life. */
@RequestScoped
public class RequestScope {
  private final RequestWorkspaces workspaces = new RequestWorkspaces();

  public RequestWorkspaces workspaces() {
    return workspaces;
  }

  @PreDestroy
  void end() {
    workspaces.end();
  }
}
