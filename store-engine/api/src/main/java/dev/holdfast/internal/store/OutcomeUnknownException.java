package dev.holdfast.internal.store;

import org.jspecify.annotations.Nullable;

/**
 * A commit may or may not have happened. Repeat it with the same idempotency key to find out; never
 * repeat it without one. While the repeat is {@link ErrorCode#UNAVAILABLE}, it is still unknown.
 */
public final class OutcomeUnknownException extends StoreException {
  private static final long serialVersionUID = 1;

  public OutcomeUnknownException(String message, @Nullable Throwable cause) {
    super(ErrorCode.UNAVAILABLE, message, cause);
  }
}
