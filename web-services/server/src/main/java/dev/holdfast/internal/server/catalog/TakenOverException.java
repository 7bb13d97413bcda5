package dev.holdfast.internal.server.catalog;

import dev.holdfast.store.ErrorCode;
import dev.holdfast.store.StoreException;

/** The catalog belongs to another server now. Unlike an outage, this does not pass. */
final class TakenOverException extends StoreException {
  private static final long serialVersionUID = 1;

  TakenOverException(String message) {
    super(ErrorCode.UNAVAILABLE, message);
  }
}
