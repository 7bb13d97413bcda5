package dev.holdfast;

import org.jspecify.annotations.Nullable;

/** The server or the storage is out of reach for now. Nothing was committed. */
public final class UnavailableException extends HoldfastException {
  private static final long serialVersionUID = 1;

  public UnavailableException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
