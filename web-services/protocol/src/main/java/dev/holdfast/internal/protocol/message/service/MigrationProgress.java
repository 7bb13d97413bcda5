package dev.holdfast.internal.protocol.message.service;

import org.jspecify.annotations.Nullable;

/**
 * The progress of a migration.
 *
 * @param storage the storage that the service moves to
 * @param phase {@code copying}, {@code checking}, {@code switching}, {@link #DONE} or {@link
 *     #FAILED}
 * @param done the number of objects that this phase has processed
 */
public record MigrationProgress(
    String storage, String phase, long done, long total, @Nullable String error) {
  public static final String DONE = "done";
  public static final String FAILED = "failed";
}
