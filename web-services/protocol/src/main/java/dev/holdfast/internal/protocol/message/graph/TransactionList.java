package dev.holdfast.internal.protocol.message.graph;

import dev.holdfast.internal.protocol.wire.WireLeases;
import dev.holdfast.internal.store.commit.TransactionInfo;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The open transactions of one service. */
public record TransactionList(List<Entry> transactions) {
  /** The wire form of a {@link TransactionInfo}. */
  public record Entry(
      String id,
      long seq,
      long leaseSeconds,
      Instant lastSeen,
      long staged,
      long holdings,
      String tokenId,
      @Nullable String tokenName) {}

  public static TransactionList of(
      List<TransactionInfo> transactions, Function<String, @Nullable String> tokenNames) {
    return new TransactionList(
        transactions.stream().map(each -> entry(each, tokenNames.apply(each.owner()))).toList());
  }

  private static Entry entry(TransactionInfo open, @Nullable String tokenName) {
    return new Entry(
        open.id(),
        open.seq(),
        WireLeases.seconds(open.lease()),
        open.lastSeen(),
        open.staged(),
        open.holdings(),
        open.owner(),
        tokenName);
  }
}
