package dev.holdfast.internal.store.registration;

import java.time.Instant;

/**
 * A registered client, as an operator sees it.
 *
 * @param holdings how many objects it holds directly
 * @param unreported whether it has yet to report since a restart, which keeps all garbage
 * @param owner who registered it; empty if nobody was named
 */
public record RegistrationInfo(
    String id,
    RegistrationSettings settings,
    Instant lastSeen,
    long holdings,
    boolean unreported,
    String owner) {}
