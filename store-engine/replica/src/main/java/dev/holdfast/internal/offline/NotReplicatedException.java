package dev.holdfast.internal.offline;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;

/**
 * An object is not in the replica, and the server is out of reach. Waiting is up to the program.
 */
public final class NotReplicatedException extends StoreException {
  private static final long serialVersionUID = 1;

  NotReplicatedException(long shownId, StoreException cause) {
    super(
        ErrorCode.UNAVAILABLE,
        "object %d was never fetched, and the server is out of reach; pin it while online (%s)"
            .formatted(shownId, cause.getMessage()),
        cause);
  }
}
