package dev.holdfast.internal.protocol.wire;

import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Checks and converts leases, which are sent as whole seconds. */
public final class WireLeases {
  private WireLeases() {}

  public static void check(@Nullable Long seconds) {
    if (seconds != null && seconds < 1) {
      throw StoreException.invalid("leaseSeconds is " + seconds + "; it must be 1 or more");
    }
  }

  /** Rounds up, so that a lease never ends sooner than was asked. */
  public static long seconds(Duration lease) {
    return lease.plusNanos(999_999_999).toSeconds();
  }
}
