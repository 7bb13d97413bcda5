package dev.holdfast;

import org.jspecify.annotations.Nullable;

/** The server went away during a commit and did not return in time, so it may have happened. */
public final class OutcomeUnknownException extends HoldfastException {
  private static final long serialVersionUID = 1;

  public OutcomeUnknownException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
