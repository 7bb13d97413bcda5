package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.Reply;
import dev.holdfast.internal.cli.client.ServerApi;
import dev.holdfast.internal.cli.console.Progress;
import dev.holdfast.internal.cli.console.Text;
import dev.holdfast.store.CollectionReport;
import dev.holdfast.store.CollectorStatus;
import dev.holdfast.store.Holder;
import dev.holdfast.store.StoreException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Parameters;

@Command(
    name = "gc",
    description = "Reclaim the objects that nothing reaches. Clients keep working.")
final class GcCommand extends ClientCommand {
  @Parameters(paramLabel = "SERVICE", description = "The service to collect.")
  String service = "";

  GcCommand(Shell shell) {
    super(shell);
  }

  @Override
  public Integer call() throws InterruptedException {
    ServerApi server = connect();
    Reply<CollectionReport> reply;
    try (Progress ignored =
        Progress.start(terminal, () -> describe(server.collectorStatus(service)))) {
      reply = server.collect(service);
    }
    CollectionReport report = reply.message();
    List<String> lines = new ArrayList<>();
    lines.add(
        "Reclaimed %s of %s in %s."
            .formatted(
                Text.number(report.reclaimed()),
                Text.count(report.examined(), "object"),
                Text.duration(Duration.ofMillis(report.millis()))));
    for (Holder holder : report.deferred()) {
      String kind = holder.kind().name().toLowerCase(Locale.ROOT);
      lines.add(
          "The "
              + kind
              + " "
              + StoreException.quote(holder.name())
              + " may hold garbage back; collect again when it has ended.");
    }
    print(reply, lines);
    return ExitCode.OK;
  }

  static String describe(CollectorStatus status) {
    String done = Text.number(status.done());
    String total = Text.count(status.total(), "object");
    return switch (status.phase()) {
      case IDLE -> "Waiting for the collector";
      case MARKING -> "Marking: " + done + " of at most " + total;
      case SWEEPING -> "Sweeping: " + done + " of " + total;
    };
  }
}
