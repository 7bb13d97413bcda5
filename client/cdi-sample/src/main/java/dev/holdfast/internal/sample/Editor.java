package dev.holdfast.internal.sample;

import dev.holdfast.Workspace;
import dev.holdfast.cdi.UnitOfWork;
import jakarta.enterprise.context.SessionScoped;
import jakarta.inject.Inject;
import java.io.IOException;
import java.io.Serializable;

/** Session-scoped, which asks the most of an interceptor. */
@SessionScoped
public class Editor implements Serializable {
  private static final long serialVersionUID = 1;

  /** What a unit does. */
  public interface Edit {
    void apply(Workspace workspace) throws IOException;
  }

  @Inject Workspace workspace;

  @UnitOfWork
  public void edit(Edit edit) throws IOException {
    edit.apply(workspace);
  }
}
