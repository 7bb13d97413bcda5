package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.ServerApi;
import dev.holdfast.internal.protocol.message.graph.ReportRequest;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Parameters;

@Command(
    name = "export",
    description =
        "Write what the roots reach as a graph file, or the objects of a type as a report.")
final class ExportCommand extends RowsCommand {
  @Parameters(index = "0", paramLabel = "SERVICE", description = "The service to export.")
  String service = "";

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "FILE",
      description =
          "Written whole or not at all; gzipped if it ends in .gz. Default: standard output.")
  String file = "-";

  @Override
  public Integer call() throws InterruptedException {
    boolean isReport = type != null || format != null || columns != null;
    ReportRequest report = isReport ? ReportRequest.ofType(type, formatFor(file), columns) : null;
    ServerApi server = connect();
    inChosenState(
        server, service, transaction -> export(server, service, transaction, report, file));
    return ExitCode.OK;
  }
}
