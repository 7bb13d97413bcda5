package dev.holdfast.internal.cdi;

import dev.holdfast.HoldfastException;
import dev.holdfast.Workspace;
import jakarta.enterprise.context.RequestScoped;
import jakarta.inject.Inject;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/** Joins a request's nested units of work into one transaction. Not thread-safe. */
@RequestScoped
public class RequestTransaction {
  @Inject Workspace workspace;
  private int depth;
  private @Nullable Throwable firstFailure;

  public @Nullable Object run(Callable<@Nullable Object> unit) throws Exception {
    depth++;
    try {
      Object result = unit.call();
      if (depth == 1) {
        commit();
      }
      return result;
    } catch (Throwable failure) {
      rollBack(failure);
      throw failure;
    } finally {
      if (--depth == 0) {
        firstFailure = null;
      }
    }
  }

  private void commit() {
    if (firstFailure != null) {
      throw new HoldfastException(
          "nothing was committed, since a @UnitOfWork inside this one failed;"
              + " let its exception through, or catch it outside the outermost one",
          firstFailure);
    }
    workspace.commit();
  }

  private void rollBack(Throwable failure) {
    if (firstFailure == null) {
      firstFailure = failure;
    }
    try {
      workspace.rollback();
    } catch (RuntimeException e) {
      failure.addSuppressed(e);
    }
  }
}
