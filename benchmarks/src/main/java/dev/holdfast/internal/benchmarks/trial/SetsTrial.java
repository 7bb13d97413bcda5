package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.internal.benchmarks.report.Metric;

/** Fills and searches a set with three indexes. */
final class SetsTrial implements Trial {
  @Override
  public void run(Bench bench) {
    new AssetSearches(bench, bench.objects())
        .measure()
        .forEach((part, rate) -> bench.note(Metric.SETS, part, bench.objects(), rate));
  }
}
