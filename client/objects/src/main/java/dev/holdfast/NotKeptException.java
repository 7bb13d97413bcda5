package dev.holdfast;

import org.jspecify.annotations.Nullable;

/** The store does not keep that state or commit. Trying again does not help. */
public final class NotKeptException extends HoldfastException {
  private static final long serialVersionUID = 1;

  public NotKeptException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
