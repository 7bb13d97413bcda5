package dev.holdfast.internal.offline;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;

/** The replica lacks an object and cannot reach the server. The program may retry later. */
public final class NotReplicatedException extends StoreException {
  NotReplicatedException(long shownId, StoreException cause) {
    super(
        ErrorCode.UNAVAILABLE,
        "object %d was never fetched, and the server is out of reach; pin it while online (%s)"
            .formatted(shownId, cause.getMessage()),
        cause);
  }
}
