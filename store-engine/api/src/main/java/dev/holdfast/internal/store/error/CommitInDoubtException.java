package dev.holdfast.internal.store.error;

import org.jspecify.annotations.Nullable;

/**
 * A commit may or may not have happened. Repeat it with the same idempotency key to find out; never
 * repeat it without one. While the repeat is {@link ErrorCode#UNAVAILABLE}, it is still unknown.
 */
public final class CommitInDoubtException extends StoreException {
  public CommitInDoubtException(String message, @Nullable Throwable cause) {
    super(ErrorCode.UNAVAILABLE, message, cause);
  }
}
