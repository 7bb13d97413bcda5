package dev.holdfast;

import org.jspecify.annotations.Nullable;

/** The base of all Holdfast's refusals and failures. The message says why, and what to do. */
public class HoldfastException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public HoldfastException(String message) {
    super(message);
  }

  public HoldfastException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
