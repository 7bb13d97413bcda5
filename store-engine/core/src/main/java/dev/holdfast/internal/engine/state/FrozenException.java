package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;

/** The object is in a cycle across services, which have yet to agree whether it is garbage. */
public final class FrozenException extends StoreException {
  FrozenException(long id) {
    super(
        ErrorCode.UNAVAILABLE,
        "object "
            + id
            + " seems to be garbage in a cycle across services, which have yet to agree on that; try again");
  }
}
