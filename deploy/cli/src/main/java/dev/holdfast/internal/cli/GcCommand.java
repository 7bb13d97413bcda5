package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.ApiAnswer;
import dev.holdfast.internal.cli.client.ServerApi;
import dev.holdfast.internal.cli.console.Text;
import dev.holdfast.internal.protocol.message.collector.FederationGcReport;
import dev.holdfast.internal.protocol.message.collector.GcRequest;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;
import picocli.CommandLine.TypeConversionException;

@Command(
    name = "gc",
    description = "Reclaim the objects that nothing reaches. Clients keep working.")
final class GcCommand extends ClientCommand {
  @Parameters(paramLabel = "SERVICE", description = "The service to collect.")
  String service = "";

  @Option(
      names = "--partition",
      paramLabel = "K",
      converter = PartitionNumber.class,
      description = "Collect only this partition. Cycles across partitions need a full pass.")
  @Nullable Long partition;

  @Option(names = "--dry-run", description = "Only count the garbage.")
  boolean dryRun;

  @Option(
      names = "--federation",
      description = "Collect in all services that its peers lead to, cycles across them included.")
  boolean federation;

  @Spec CommandSpec spec;

  @Override
  public Integer call() throws InterruptedException {
    if (federation && (partition != null || dryRun)) {
      throw new ParameterException(
          spec.commandLine(), "--federation takes neither --partition nor --dry-run");
    }
    return federation ? collectFederation() : collectService();
  }

  private int collectFederation() throws InterruptedException {
    ServerApi server = connect();
    ApiAnswer<FederationGcReport> answer =
        withProgress(
            () -> summary(server.federationProgress(service)),
            () -> server.collectFederation(service));
    FederationGcReport report = answer.message();
    List<String> lines = new ArrayList<>(List.of(summary(report) + "."));
    report
        .services()
        .forEach(it -> lines.add("  " + it.name() + ": " + Text.number(it.reclaimed())));
    if (!report.unreachable().isEmpty()) {
      lines.add(
          "Not reached, so what they hold is kept: "
              + String.join(", ", report.unreachable())
              + ".");
    }
    report.warnings().forEach(warning -> lines.add("  " + warning));
    print(answer, lines);
    return report.outcome() == FederationGcReport.Outcome.COMPLETED
        ? ExitCode.OK
        : ExitCode.SOFTWARE;
  }

  private int collectService() throws InterruptedException {
    ServerApi server = connect();
    ApiAnswer<CollectionReport> answer =
        withProgress(
            () -> describe(server.collectorStatus(service)),
            () -> server.collect(service, new GcRequest(true, partition, dryRun)));
    CollectionReport report = answer.message();
    List<String> lines = new ArrayList<>();
    lines.add(summary(report));
    report.deferred().forEach(holder -> lines.add(deferral(holder)));
    print(answer, lines);
    return report.outcome() == CollectionReport.Outcome.COMPLETED ? ExitCode.OK : ExitCode.SOFTWARE;
  }

  static String describe(CollectorStatus status) {
    String done = Text.number(status.done());
    String total = Text.count(status.total(), "object");
    String phase =
        switch (status.phase()) {
          case IDLE -> "Waiting for the collector";
          case STARTING -> "Starting";
          case INDEXING -> "Indexing references between partitions";
          case MARKING -> "Marking: " + done + " of at most " + total;
          case SWEEPING -> "Sweeping: " + done + " of " + total;
          case COMPACTING -> "Giving space back to the file system";
        };
    return status.settings().paused() ? phase + "; the collector is paused" : phase;
  }

  private static String summary(FederationGcReport report) {
    String done =
        Text.count(report.reclaimed(), "object")
            + " in "
            + Text.count(report.services().size(), "service");
    return switch (report.outcome()) {
      case RUNNING -> "Collecting; so far it has reclaimed " + done;
      case COMPLETED -> "Reclaimed " + done;
      case UNSETTLED -> "Reclaimed " + done + ", but they did not agree on their cycles; try again";
      case CANCELLED -> "The collection was cancelled; it had reclaimed " + done;
      case FAILED -> "The collection failed; it had reclaimed " + done;
    };
  }

  private static String summary(CollectionReport report) {
    OptionalLong partition = report.request().partition();
    String scope =
        Text.count(report.examined(), "object")
            + (partition.isPresent() ? " of partition " + partition.getAsLong() : "");
    String time = Text.duration(Duration.ofMillis(report.millis()));
    String reclaimed = Text.number(report.reclaimed());
    String freed = report.freedBytes() > 0 ? ", and freed " + Text.bytes(report.freedBytes()) : "";
    return switch (report.outcome()) {
      case COMPLETED ->
          report.request().dryRun()
              ? "Would reclaim %s of %s; counted in %s."
                  .formatted(Text.number(report.garbage()), scope, time)
              : "Reclaimed %s of %s in %s%s.".formatted(reclaimed, scope, time, freed);
      case CANCELLED ->
          "The collection was cancelled after %s; it had reclaimed %s."
              .formatted(time, Text.count(report.reclaimed(), "object"));
      case FAILED -> "The collection failed after %s: %s".formatted(time, report.error());
    };
  }

  private static String deferral(Holder holder) {
    if (holder.keepsThePast()) {
      return "The %s keeps objects that nothing else reaches.".formatted(holder.name());
    }
    return "The %s %s may hold garbage back; collect again when it has %s."
        .formatted(
            holder.kind().name().toLowerCase(Locale.ROOT),
            StoreException.quote(holder.name()),
            holder.kind() == Holder.Kind.REPLICA ? "reported or its lease has ended" : "ended");
  }

  /** Parses a partition number, so that a negative number is reported as wrong usage. */
  static final class PartitionNumber implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      if (!text.matches("[0-9]{1,18}")) {
        throw new TypeConversionException(
            StoreException.quote(text) + " is no partition; give a whole number, 0 or more");
      }
      return Long.valueOf(text);
    }
  }
}
