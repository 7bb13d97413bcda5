package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;

/** A transaction at the upstream is out of reach, since the relay has another token by now. */
final class FormerTokenException extends StoreException {
  private FormerTokenException(StoreException refusal) {
    super(
        ErrorCode.EXPIRED,
        "the transaction ended when this relay got another token; begin again",
        refusal);
  }

  /** Throws if the upstream refuses a transaction, and not the token as such. */
  static void throwIfMeant(StoreException refusal) {
    if (refusal.code() == ErrorCode.FORBIDDEN
        && refusal.getMessage().startsWith("transaction ")
        && refusal.getMessage().contains("answers only to the token that opened it")) {
      throw new FormerTokenException(refusal);
    }
  }
}
