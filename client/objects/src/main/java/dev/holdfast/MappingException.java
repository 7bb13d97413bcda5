package dev.holdfast;

import org.jspecify.annotations.Nullable;

/** A value cannot be stored, or does not fit its class. The message names the class and field. */
public final class MappingException extends HoldfastException {
  private static final long serialVersionUID = 1;

  public MappingException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
