package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;

/** An object is part of a cycle across services whose fate is not yet known here. */
public final class FrozenException extends StoreException {
  private static final long serialVersionUID = 1;

  FrozenException(long id) {
    super(
        ErrorCode.UNAVAILABLE,
        "object "
            + id
            + " seems to be garbage in a cycle across services, which have yet to agree on that; try again");
  }
}
