package dev.holdfast;

import org.jspecify.annotations.Nullable;

/** The values of this version of an object were {@linkplain CommitLog#erase erased}. */
public final class ErasedException extends HoldfastException {
  private static final long serialVersionUID = 1;

  public ErasedException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
