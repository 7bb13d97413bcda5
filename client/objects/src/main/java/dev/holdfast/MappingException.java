package dev.holdfast;

import org.jspecify.annotations.Nullable;

/** A value cannot be stored, or what is stored does not fit a class. It names class and field. */
public final class MappingException extends HoldfastException {
  private static final long serialVersionUID = 1;

  public MappingException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
