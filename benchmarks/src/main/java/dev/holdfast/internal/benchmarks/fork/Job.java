package dev.holdfast.internal.benchmarks.fork;

import dev.holdfast.internal.benchmarks.contender.StoreAddress;
import dev.holdfast.internal.benchmarks.trial.Measurement;
import dev.holdfast.internal.benchmarks.trial.RunningServer;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The request that a {@link Worker} gets.
 *
 * @param cell the measurement to take
 * @param directory an empty directory for the stores
 * @param postgres the JDBC URL of an empty schema, if the contender needs one
 * @param limitSeconds the time after which a timed part is given up; 0 for no limit
 * @param profiles the directory for Flight Recorder's files, if any are wanted
 */
public record Job(
    Measurement cell,
    String directory,
    String postgres,
    long warmUpMillis,
    long phaseMillis,
    double limitSeconds,
    @Nullable String profiles,
    @Nullable RunningServer server) {

  StoreAddress address() {
    return new StoreAddress(Path.of(directory), postgres);
  }
}
