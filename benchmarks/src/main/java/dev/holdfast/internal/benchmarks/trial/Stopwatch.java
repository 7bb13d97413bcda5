package dev.holdfast.internal.benchmarks.trial;

/** Times the parts of a trial. */
public interface Stopwatch {
  /** Runs the work, and returns its seconds. */
  double time(String part, Runnable work);

  /** Returns a stopwatch that only reads the clock. */
  static Stopwatch plain() {
    return (part, work) -> {
      long start = System.nanoTime();
      work.run();
      return (System.nanoTime() - start) / 1e9;
    };
  }
}
