package dev.holdfast.internal.benchmarks.trial;

import java.time.Duration;

/** One experiment's work. It throws if a result is wrong. */
public interface Trial {
  void run(Bench bench);

  /** Gets the code compiled. The bench is a small one, and its figures are thrown away. */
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
