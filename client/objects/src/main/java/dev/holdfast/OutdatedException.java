package dev.holdfast;

import org.jspecify.annotations.Nullable;

/**
 * The service demands a later {@linkplain Options#withModelVersion model version} than the program
 * has. Nothing was committed there; update the program. A replica keeps its waiting commits.
 */
public final class OutdatedException extends HoldfastException {
  private static final long serialVersionUID = 1;

  public OutdatedException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
