package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.internal.benchmarks.report.Metric;

/** Syncs a replica's backlog in series of commits, and with one request for each commit. */
final class SyncTrial implements Trial {
  @Override
  public void run(Bench bench) {
    compare(bench, Backlog.Edit.FIELDS, bench.objects() / 50);
    // The server writes the growing list with each of these commits.
    compare(bench, Backlog.Edit.APPEND, bench.objects() / 500);
  }

  private static void compare(Bench bench, Backlog.Edit edit, int commits) {
    for (Backlog.Push push : Backlog.Push.values()) {
      RemoteService.temporary(
          bench.server(),
          service -> {
            Backlog.Cost cost = new Backlog(edit, push, commits).measure(bench, service);
            String subject = push == Backlog.Push.SERIES ? "series" : "one by one";
            bench.note(Metric.SYNC, edit.variant(), subject, commits, commits / cost.seconds());
            if (push == Backlog.Push.SERIES) {
              bench.note(Metric.OUTBOX, edit.variant(), commits, cost.bytesPerCommit());
            }
          });
    }
  }
}
