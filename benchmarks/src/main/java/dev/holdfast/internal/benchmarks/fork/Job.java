package dev.holdfast.internal.benchmarks.fork;

import dev.holdfast.internal.benchmarks.trial.Cell;
import dev.holdfast.internal.benchmarks.trial.Endpoint;
import org.jspecify.annotations.Nullable;

/**
 * What a measuring JVM is asked to do.
 *
 * @param directory an empty one, for its stores
 * @param limitSeconds after how long a timed part is given up; 0 for never
 * @param profiles the directory for Flight Recorder's files, if any are wanted
 */
public record Job(
    Cell cell,
    String directory,
    long warmUpMillis,
    long phaseMillis,
    double limitSeconds,
    @Nullable String profiles,
    @Nullable Endpoint server) {}
