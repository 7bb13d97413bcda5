package dev.holdfast.internal.benchmarks.fork;

import dev.holdfast.internal.benchmarks.contender.StoreAddress;
import dev.holdfast.internal.benchmarks.trial.Measurement;
import dev.holdfast.internal.benchmarks.trial.RunningServer;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * What a measuring JVM is asked to do.
 *
 * @param directory an empty one, for its stores
 * @param postgres the JDBC URL of an empty schema, if its contender needs one
 * @param limitSeconds after how long a timed part is given up; 0 for never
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

  StoreAddress place() {
    return new StoreAddress(Path.of(directory), postgres);
  }
}
