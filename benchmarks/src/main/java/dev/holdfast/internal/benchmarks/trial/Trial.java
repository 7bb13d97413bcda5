package dev.holdfast.internal.benchmarks.trial;

import java.time.Duration;

/** One experiment's work. It throws if a result is wrong. */
public interface Trial {
  void run(Bench bench);

  /** Gives the JIT time to compile the code. The bench is small, and its figures are discarded. */
  default void warmUp(Bench bench, Duration duration) {
    repeatFor(duration, () -> run(bench));
  }

  /** Runs the work at least once, and again until the time is over. */
  static void repeatFor(Duration duration, Runnable work) {
    long end = System.nanoTime() + duration.toNanos();
    do {
      work.run();
    } while (System.nanoTime() - end < 0);
  }
}
