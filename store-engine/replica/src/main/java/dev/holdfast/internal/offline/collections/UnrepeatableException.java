package dev.holdfast.internal.offline.collections;

import org.jspecify.annotations.Nullable;

/** A change to a persistent collection cannot be made again on another state. */
public final class UnrepeatableException extends RuntimeException {
  public UnrepeatableException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
