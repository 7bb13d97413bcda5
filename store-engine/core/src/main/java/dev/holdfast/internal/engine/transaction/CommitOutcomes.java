package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.RelayedExpiryException;
import dev.holdfast.internal.store.error.StoreException;

/** Tells what the failure of a commit says about an earlier attempt with the same key. */
public final class CommitOutcomes {
  /** Replicas match these words, which servers have used since the first release. */
  private static final String KEY_REUSE = "the idempotency key \"";

  private static final String EARLIER_REFUSAL =
      "these changes were refused under the idempotency key ";

  private CommitOutcomes() {}

  /** A service gives these failures only after it has looked for the key, or in another epoch. */
  public static boolean isRefusal(StoreException failure) {
    return switch (failure.code()) {
      case CONFLICT, DUPLICATE, OBJECT_GONE, EXPIRED, INVALID, TOO_LARGE -> true;
      default -> false;
    };
  }

  /**
   * Whether the refusal of an exact repeat leaves open what became of the earlier attempt. On
   * another path, the same commit names another transaction, and so passes for other changes.
   */
  public static boolean leavesDoubt(StoreException refusal) {
    return refusal instanceof RelayedExpiryException || isKeyReuse(refusal);
  }

  /** Whether a commit was refused because another commit has been applied under its key. */
  public static boolean isKeyReuse(StoreException failure) {
    return failure.code() == ErrorCode.INVALID && failure.getMessage().startsWith(KEY_REUSE);
  }

  /** Whether a commit would pass now, and was refused only because it has been refused before. */
  public static boolean isEarlierRefusal(StoreException failure) {
    return failure.code() == ErrorCode.CONFLICT && failure.getMessage().startsWith(EARLIER_REFUSAL);
  }

  static CommitConflictException earlierRefusal(String key) {
    return new CommitConflictException(
        EARLIER_REFUSAL
            + StoreException.quote(key)
            + ", and stay refused; send them under a new key");
  }

  static StoreException keyReuse(String key, String how) {
    return StoreException.invalid(KEY_REUSE + StoreException.quote(key).substring(1) + " " + how);
  }
}
