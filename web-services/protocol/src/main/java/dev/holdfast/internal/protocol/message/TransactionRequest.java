package dev.holdfast.internal.protocol.message;

import dev.holdfast.store.StoreException;
import dev.holdfast.store.Transaction;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The request to open a transaction. */
public record TransactionRequest(@Nullable Long leaseSeconds) {
  public TransactionRequest {
    if (leaseSeconds != null && leaseSeconds < 1) {
      throw StoreException.invalid("leaseSeconds is " + leaseSeconds + "; it must be 1 or more");
    }
  }

  /** Rounds up to whole seconds, so that the lease never ends sooner than was asked. */
  public static TransactionRequest of(Duration lease) {
    return new TransactionRequest(lease.plusNanos(999_999_999).toSeconds());
  }

  public Duration lease() {
    return leaseSeconds == null ? Transaction.DEFAULT_LEASE : Duration.ofSeconds(leaseSeconds);
  }
}
