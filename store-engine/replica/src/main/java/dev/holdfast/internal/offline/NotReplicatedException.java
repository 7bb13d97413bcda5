package dev.holdfast.internal.offline;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;

/**
 * The replica lacks an object and cannot reach the server, or lacks the members of a set, or any
 * history.
 */
public final class NotReplicatedException extends StoreException {
  NotReplicatedException(long shownId, StoreException cause) {
    super(
        ErrorCode.UNAVAILABLE,
        "object %d was never fetched, and the server is out of reach; pin it while online (%s)"
            .formatted(shownId, cause.getMessage()),
        cause);
  }

  NotReplicatedException(StoreException cause) {
    super(
        ErrorCode.UNAVAILABLE,
        "only the server has the history, and it is out of reach (%s)"
            .formatted(cause.getMessage()),
        cause);
  }

  NotReplicatedException(long shownSetId) {
    super(
        ErrorCode.UNAVAILABLE,
        "the replica does not have the members of the indexed set %d; pin the set and sync while online"
            .formatted(shownSetId));
  }
}
