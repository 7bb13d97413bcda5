package dev.holdfast;

import org.jspecify.annotations.Nullable;

/** An object was collected, because this program lost its lease on it. */
public final class ObjectGoneException extends HoldfastException {
  private static final long serialVersionUID = 1;

  public ObjectGoneException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
