package dev.holdfast;

import org.jspecify.annotations.Nullable;

/** Anything that Holdfast refuses or fails at. The message says why, and what to do. */
public class HoldfastException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public HoldfastException(String message) {
    super(message);
  }

  public HoldfastException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
