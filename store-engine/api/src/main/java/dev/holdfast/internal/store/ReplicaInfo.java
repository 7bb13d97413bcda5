package dev.holdfast.internal.store;

import java.time.Instant;

/**
 * A registered replica, as an operator sees it.
 *
 * @param holdings how many objects it holds directly
 * @param unreported whether it has yet to report since a restart, which keeps all garbage
 * @param owner who opened it; empty if nobody was named
 */
public record ReplicaInfo(
    String id,
    ReplicaSettings settings,
    Instant lastSeen,
    long holdings,
    boolean unreported,
    String owner) {}
