package dev.holdfast;

import org.jspecify.annotations.Nullable;

/** A replica needs an object that it never fetched, and its server is out of reach. */
public final class NotAvailableOfflineException extends HoldfastException {
  private static final long serialVersionUID = 1;

  public NotAvailableOfflineException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
