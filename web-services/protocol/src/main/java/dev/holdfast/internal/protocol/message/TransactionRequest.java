package dev.holdfast.internal.protocol.message;

import dev.holdfast.store.Transaction;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The request to open a transaction. */
public record TransactionRequest(@Nullable Long leaseSeconds) {
  public TransactionRequest {
    Leases.check(leaseSeconds);
  }

  public static TransactionRequest of(Duration lease) {
    return new TransactionRequest(Leases.seconds(lease));
  }

  public Duration lease() {
    return leaseSeconds == null ? Transaction.DEFAULT_LEASE : Duration.ofSeconds(leaseSeconds);
  }
}
