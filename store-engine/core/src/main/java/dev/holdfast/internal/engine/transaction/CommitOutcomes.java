package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.store.StoreException;

/** What the failure of a commit says about an earlier attempt with the same key. */
public final class CommitOutcomes {
  private CommitOutcomes() {}

  /** A service gives these only after it has looked for the key, or in another epoch. */
  public static boolean isRefusal(StoreException failure) {
    return switch (failure.code()) {
      case CONFLICT, OBJECT_GONE, EXPIRED, INVALID, TOO_LARGE -> true;
      default -> false;
    };
  }
}
