package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.ObjectCounter;
import dev.holdfast.internal.cli.client.ServerApi;
import dev.holdfast.internal.cli.console.CommandFailure;
import dev.holdfast.internal.cli.console.Text;
import java.io.OutputStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Parameters;

@Command(name = "export", description = "Write what the roots reach as a graph file.")
final class ExportCommand extends ClientCommand {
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
    ServerApi server = connect();
    writeTo(file, out -> download(server, out));
    return ExitCode.OK;
  }

  private String download(ServerApi server, OutputStream out) {
    ObjectCounter counter = new ObjectCounter(out);
    withProgress(
        () ->
            "Exporting: "
                + Text.count(counter.objects(), "object")
                + ", "
                + Text.bytes(counter.bytes()),
        () -> server.export(service, counter));
    // A proxy that speaks HTTP/1.0 to the server passes a broken answer on as a whole one.
    if (!counter.endsWithLine()) {
      throw new CommandFailure(
          "the export broke off after "
              + Text.bytes(counter.bytes())
              + "; look at the server's log, and export again");
    }
    return json
        ? "{\"objects\":" + counter.objects() + ",\"bytes\":" + counter.bytes() + "}"
        : "Exported " + Text.count(counter.objects(), "object") + " to " + file + ".";
  }
}
