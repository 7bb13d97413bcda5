package dev.holdfast.store;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * How a replica stands with its server.
 *
 * @param online whether the server answered the last time that it was asked
 * @param waiting the commits that the server has yet to get
 * @param lastSync when the replica last had all changes; null if it has never reached the server
 * @param bytes what counts against its size limit
 * @param problem why the last sync failed
 */
public record SyncStatus(
    boolean online,
    int waiting,
    int setAside,
    @Nullable Instant lastSync,
    long bytes,
    @Nullable String problem) {}
