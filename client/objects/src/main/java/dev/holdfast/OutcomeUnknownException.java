package dev.holdfast;

import org.jspecify.annotations.Nullable;

/** The server went away during a commit and stayed away, so the commit may have happened. */
public final class OutcomeUnknownException extends HoldfastException {
  private static final long serialVersionUID = 1;

  public OutcomeUnknownException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
