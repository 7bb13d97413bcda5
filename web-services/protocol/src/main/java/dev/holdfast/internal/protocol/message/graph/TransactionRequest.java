package dev.holdfast.internal.protocol.message.graph;

import dev.holdfast.internal.protocol.wire.WireLeases;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.AsOf;
import java.time.Duration;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The request to open a transaction. */
public record TransactionRequest(
    @Nullable Long leaseSeconds, @Nullable Long since, @Nullable AsOf asOf) {
  public TransactionRequest {
    WireLeases.check(leaseSeconds);
    if (since != null && asOf != null) {
      throw StoreException.invalid(
          "\"since\" is about a cache of the present; leave it out with \"asOf\"");
    }
  }

  public static TransactionRequest of(Duration lease, OptionalLong since) {
    return new TransactionRequest(
        WireLeases.seconds(lease), since.isPresent() ? since.getAsLong() : null, null);
  }

  public static TransactionRequest of(Duration lease, AsOf state) {
    return new TransactionRequest(WireLeases.seconds(lease), null, state);
  }

  public OptionalLong cachedUpTo() {
    return since == null ? OptionalLong.empty() : OptionalLong.of(since);
  }

  public Duration lease() {
    return leaseSeconds == null ? Transaction.DEFAULT_LEASE : Duration.ofSeconds(leaseSeconds);
  }
}
