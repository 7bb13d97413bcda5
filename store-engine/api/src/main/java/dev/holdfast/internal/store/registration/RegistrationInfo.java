package dev.holdfast.internal.store.registration;

import java.time.Instant;
import java.util.OptionalInt;

/**
 * A registered client, as an operator sees it.
 *
 * @param lastSeen its last call; if it is unseen, the last that was stored, or else the year 1970
 * @param unseen whether it has yet to call since a restart, or since a relay handed it over
 * @param holdings how many objects it holds directly
 * @param unreported whether it has yet to report since a restart, which keeps all garbage
 * @param owner who registered it; empty if nobody was named
 * @param setAside the commits that it last said it has set aside; for a relay, those of its clients
 */
public record RegistrationInfo(
    String id,
    RegistrationSettings settings,
    Instant lastSeen,
    boolean unseen,
    long holdings,
    boolean unreported,
    String owner,
    OptionalInt setAside) {}
