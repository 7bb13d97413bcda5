package dev.holdfast.internal.sample;

import dev.holdfast.Workspace;
import dev.holdfast.cdi.UnitOfWork;
import jakarta.enterprise.context.SessionScoped;
import jakarta.inject.Inject;
import java.io.IOException;
import java.io.Serializable;

/** Runs edits as units of work. It is session-scoped, so its interceptor must be serializable. */
@SessionScoped
public class Editor implements Serializable {
  private static final long serialVersionUID = 1;

  /** The body of a unit of work. */
  public interface Edit {
    void apply(Workspace workspace) throws IOException;
  }

  @Inject Workspace workspace;

  @UnitOfWork
  public void edit(Edit edit) throws IOException {
    edit.apply(workspace);
  }
}
