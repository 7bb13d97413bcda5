package dev.holdfast.internal.protocol.message;

import dev.holdfast.internal.store.StoreException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Leases as they travel: in whole seconds. */
final class Leases {
  private Leases() {}

  static void check(@Nullable Long seconds) {
    if (seconds != null && seconds < 1) {
      throw StoreException.invalid("leaseSeconds is " + seconds + "; it must be 1 or more");
    }
  }

  /** Rounds up, so that a lease never ends sooner than was asked. */
  static long seconds(Duration lease) {
    return lease.plusNanos(999_999_999).toSeconds();
  }
}
