package dev.holdfast.internal.protocol.message.service;

import org.jspecify.annotations.Nullable;

/**
 * How far a migration is.
 *
 * @param storage where it goes
 * @param phase {@code copying}, {@code checking}, {@code switching}, {@link #DONE} or {@link
 *     #FAILED}
 * @param done the objects that this phase has been through
 */
public record MigrationProgress(
    String storage, String phase, long done, long total, @Nullable String error) {
  public static final String DONE = "done";
  public static final String FAILED = "failed";
}
