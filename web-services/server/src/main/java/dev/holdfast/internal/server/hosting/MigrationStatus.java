package dev.holdfast.internal.server.hosting;

import dev.holdfast.internal.engine.migration.StorageMove;
import org.jspecify.annotations.Nullable;

/** The state of a migration to {@code storage}. The error is null unless it has failed. */
public record MigrationStatus(
    String storage, StorageMove.Progress progress, boolean ended, @Nullable String error) {}
