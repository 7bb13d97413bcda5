package dev.holdfast;

import org.jspecify.annotations.Nullable;

/** Another commit changed an object that this transaction read. Nothing was committed; retry. */
public final class ConflictException extends HoldfastException {
  private static final long serialVersionUID = 1;

  public ConflictException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
