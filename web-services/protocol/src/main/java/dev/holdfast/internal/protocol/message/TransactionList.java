package dev.holdfast.internal.protocol.message;

import dev.holdfast.store.TransactionInfo;
import java.time.Instant;
import java.util.List;

/** The open transactions of one service. */
public record TransactionList(List<Entry> transactions) {
  /** A {@link TransactionInfo} as it travels. */
  public record Entry(
      String id, long seq, long leaseSeconds, Instant lastSeen, long staged, long holdings) {}

  public static TransactionList of(List<TransactionInfo> transactions) {
    return new TransactionList(transactions.stream().map(TransactionList::entry).toList());
  }

  private static Entry entry(TransactionInfo open) {
    return new Entry(
        open.id(),
        open.seq(),
        Leases.seconds(open.lease()),
        open.lastSeen(),
        open.staged(),
        open.holdings());
  }
}
