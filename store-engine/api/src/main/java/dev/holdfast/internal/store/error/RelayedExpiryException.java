package dev.holdfast.internal.store.error;

/**
 * The repeat of a commit in doubt found its transaction or registration over, but one of the
 * attempts went to a relay. A relay commits under ids of its own, so the earlier one may yet apply.
 */
public final class RelayedExpiryException extends StoreException {
  public RelayedExpiryException(StoreException expiry) {
    super(ErrorCode.EXPIRED, expiry.getMessage(), expiry);
  }
}
