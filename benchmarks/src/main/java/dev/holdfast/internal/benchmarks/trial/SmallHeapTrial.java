package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.internal.benchmarks.report.Metric;

/** Makes and syncs a long backlog in a JVM with a small heap. */
final class SmallHeapTrial implements Trial {
  @Override
  public void run(Bench bench) {
    Backlog backlog = new Backlog(Backlog.Edit.FIELDS, Backlog.Push.SERIES, bench.objects() / 10);
    RemoteService.temporary(
        bench.server(),
        service -> {
          double rate = backlog.commits() / backlog.measure(bench, service).seconds();
          bench.note(Metric.SMALL_HEAP_SYNC, backlog.edit().variant(), backlog.commits(), rate);
        });
  }
}
