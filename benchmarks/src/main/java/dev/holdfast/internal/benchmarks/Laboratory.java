package dev.holdfast.internal.benchmarks;

import dev.holdfast.internal.benchmarks.fork.Answer;
import dev.holdfast.internal.benchmarks.trial.Cell;
import java.io.IOException;

/** Where cells are measured. */
interface Laboratory {
  /** Gives up on a timed part after so many seconds, unless they are 0. */
  Answer measure(Cell cell, double limitSeconds) throws IOException, InterruptedException;

  /** Has the next cell that needs the server find it newly started, with cold caches. */
  void stopServer();
}
