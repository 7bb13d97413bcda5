package dev.holdfast.store;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The state of a replica's sync with its server.
 *
 * @param online whether the server answered the last time that it was asked
 * @param waiting the number of commits that the server has yet to get
 * @param lastSync when the replica last had all changes; null if it has never reached the server
 * @param bytes the size that counts against the replica's size limit
 * @param problem why the last sync failed
 */
public record SyncStatus(
    boolean online,
    int waiting,
    int setAside,
    @Nullable Instant lastSync,
    long bytes,
    @Nullable String problem) {}
