package dev.holdfast.internal.server.catalog;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;

/** This node has lost its lease, so other nodes may have had any of its services. */
public final class TakenOverException extends StoreException {
  public TakenOverException(String message) {
    super(ErrorCode.UNAVAILABLE, message);
  }
}
