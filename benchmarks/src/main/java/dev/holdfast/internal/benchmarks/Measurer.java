package dev.holdfast.internal.benchmarks;

import dev.holdfast.internal.benchmarks.fork.JobResult;
import dev.holdfast.internal.benchmarks.trial.Measurement;
import java.io.IOException;

/** Takes the measurements that a {@link Run} asks for. */
interface Measurer {
  /** Gives up on a timed part after {@code limitSeconds}; 0 means no limit. */
  JobResult measure(Measurement measurement, double limitSeconds)
      throws IOException, InterruptedException;

  /** Stops the server, so that the next measurement finds it newly started, with cold caches. */
  void stopServer();
}
