package dev.holdfast.internal.protocol.message;

import dev.holdfast.internal.store.Transaction;
import java.time.Duration;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The request to open a transaction. */
public record TransactionRequest(@Nullable Long leaseSeconds, @Nullable Long since) {
  public TransactionRequest {
    Leases.check(leaseSeconds);
  }

  public static TransactionRequest of(Duration lease, OptionalLong since) {
    return new TransactionRequest(
        Leases.seconds(lease), since.isPresent() ? since.getAsLong() : null);
  }

  public OptionalLong cachedUpTo() {
    return since == null ? OptionalLong.empty() : OptionalLong.of(since);
  }

  public Duration lease() {
    return leaseSeconds == null ? Transaction.DEFAULT_LEASE : Duration.ofSeconds(leaseSeconds);
  }
}
