package dev.holdfast.internal.server.catalog;

import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.StoreException;

/** This node has lost its lease, so other nodes may have had any of its services. */
final class TakenOverException extends StoreException {
  private static final long serialVersionUID = 1;

  TakenOverException(String message) {
    super(ErrorCode.UNAVAILABLE, message);
  }
}
