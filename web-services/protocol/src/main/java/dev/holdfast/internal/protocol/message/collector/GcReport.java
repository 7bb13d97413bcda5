package dev.holdfast.internal.protocol.message.collector;

import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.Holder;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The wire form of a {@link CollectionReport}, with the members of its request at the top. */
public record GcReport(
    @Nullable Long partition,
    boolean dryRun,
    boolean automatic,
    CollectionReport.Outcome outcome,
    Instant started,
    long millis,
    long examined,
    long garbage,
    long reclaimed,
    long freedBytes,
    List<Holder> deferred,
    @Nullable String error) {

  public static GcReport of(CollectionReport report) {
    GcScope scope = GcScope.of(report.request());
    return new GcReport(
        scope.partition(),
        scope.dryRun(),
        report.automatic(),
        report.outcome(),
        report.started(),
        report.millis(),
        report.examined(),
        report.garbage(),
        report.reclaimed(),
        report.freedBytes(),
        report.deferred(),
        report.error());
  }

  public CollectionReport toReport() {
    return new CollectionReport(
        new GcScope(partition, dryRun).toRequest(),
        automatic,
        outcome,
        started,
        millis,
        examined,
        garbage,
        reclaimed,
        freedBytes,
        deferred,
        error);
  }
}
