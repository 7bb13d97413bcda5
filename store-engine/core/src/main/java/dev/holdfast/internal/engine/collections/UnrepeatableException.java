package dev.holdfast.internal.engine.collections;

import org.jspecify.annotations.Nullable;

/** A change cannot be made again on another state, or the program's own code has failed there. */
public final class UnrepeatableException extends RuntimeException {
  public UnrepeatableException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
