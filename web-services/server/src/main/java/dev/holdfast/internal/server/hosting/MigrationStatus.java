package dev.holdfast.internal.server.hosting;

import dev.holdfast.internal.engine.migration.StorageMove;
import org.jspecify.annotations.Nullable;

/**
 * What has become of a migration.
 *
 * @param storage where it goes
 * @param progress as far as it has come
 * @param error why it failed, if it has
 */
public record MigrationStatus(
    String storage, StorageMove.Progress progress, boolean ended, @Nullable String error) {}
