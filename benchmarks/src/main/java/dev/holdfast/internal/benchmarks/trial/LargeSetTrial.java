package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.internal.benchmarks.report.Metric;
import java.time.Duration;

/** Fills and searches an indexed set, and one ten times its size, in one small heap. */
final class LargeSetTrial implements Trial {
  @Override
  public void run(Bench bench) {
    // The large set comes first, so that the JIT's progress cannot flatter it.
    measure(bench, "10 times", 10 * bench.objects());
    measure(bench, "once", bench.objects());
  }

  @Override
  public void warmUp(Bench bench, Duration duration) {
    new SetsTrial().warmUp(bench, duration);
  }

  private static void measure(Bench bench, String subject, int members) {
    new AssetSearches(bench, members)
        .measure()
        .forEach(
            (part, rate) ->
                bench.note(Metric.LARGE_SET, part, subject, bench.objects(), 1e6 / rate));
  }
}
