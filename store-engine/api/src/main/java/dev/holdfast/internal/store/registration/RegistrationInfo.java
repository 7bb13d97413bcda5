package dev.holdfast.internal.store.registration;

import java.time.Instant;
import java.util.OptionalInt;

/**
 * A registered client, as an operator sees it.
 *
 * @param holdings how many objects it holds directly
 * @param unreported whether it has yet to report since a restart, which keeps all garbage
 * @param owner who registered it; empty if nobody was named
 * @param setAside the commits that it last said it has set aside; for a relay, those of its clients
 */
public record RegistrationInfo(
    String id,
    RegistrationSettings settings,
    Instant lastSeen,
    long holdings,
    boolean unreported,
    String owner,
    OptionalInt setAside) {}
