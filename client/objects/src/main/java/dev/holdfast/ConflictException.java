package dev.holdfast;

import org.jspecify.annotations.Nullable;

/** Someone else changed what a transaction read. Nothing was committed; run it again. */
public final class ConflictException extends HoldfastException {
  private static final long serialVersionUID = 1;

  public ConflictException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
