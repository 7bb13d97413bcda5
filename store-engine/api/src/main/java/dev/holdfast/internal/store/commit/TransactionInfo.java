package dev.holdfast.internal.store.commit;

import java.time.Duration;
import java.time.Instant;

/**
 * An open transaction, as an operator sees it.
 *
 * @param staged how many new objects it has staged
 * @param holdings how many existing objects it holds directly
 * @param owner who opened it; empty if nobody was named
 */
public record TransactionInfo(
    String id,
    long seq,
    Duration lease,
    Instant lastSeen,
    long staged,
    long holdings,
    String owner) {}
