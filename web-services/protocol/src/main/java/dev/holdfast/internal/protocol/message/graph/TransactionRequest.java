package dev.holdfast.internal.protocol.message.graph;

import dev.holdfast.internal.protocol.wire.WireLeases;
import dev.holdfast.internal.store.commit.Transaction;
import java.time.Duration;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The request to open a transaction. */
public record TransactionRequest(@Nullable Long leaseSeconds, @Nullable Long since) {
  public TransactionRequest {
    WireLeases.check(leaseSeconds);
  }

  public static TransactionRequest of(Duration lease, OptionalLong since) {
    return new TransactionRequest(
        WireLeases.seconds(lease), since.isPresent() ? since.getAsLong() : null);
  }

  public OptionalLong cachedUpTo() {
    return since == null ? OptionalLong.empty() : OptionalLong.of(since);
  }

  public Duration lease() {
    return leaseSeconds == null ? Transaction.DEFAULT_LEASE : Duration.ofSeconds(leaseSeconds);
  }
}
