package dev.holdfast.internal.benchmarks;

import dev.holdfast.internal.benchmarks.fork.JobResult;
import dev.holdfast.internal.benchmarks.trial.Measurement;
import java.io.IOException;

/** Where cells are measured. */
interface Laboratory {
  /** Gives up on a timed part after so many seconds, unless they are 0. */
  JobResult measure(Measurement cell, double limitSeconds) throws IOException, InterruptedException;

  /** Has the next cell that needs the server find it newly started, with cold caches. */
  void stopServer();
}
