package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.BackupCheck;
import dev.holdfast.internal.cli.client.ServerApi;
import dev.holdfast.internal.cli.console.CommandFailure;
import dev.holdfast.internal.cli.console.Text;
import java.io.OutputStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Parameters;

@Command(name = "backup", description = "Write one snapshot of a service. Clients keep working.")
final class BackupCommand extends ClientCommand {
  @Parameters(index = "0", paramLabel = "SERVICE", description = "The service to back up.")
  String service = "";

  @Parameters(
      index = "1",
      paramLabel = "FILE",
      description = "Written whole or not at all; gzipped if it ends in .gz; - is standard output.")
  String file = "";

  @Override
  public Integer call() throws InterruptedException {
    ServerApi server = connect();
    writeTo(file, out -> download(server, out));
    return ExitCode.OK;
  }

  private String download(ServerApi server, OutputStream out) {
    BackupCheck check = new BackupCheck(out);
    withProgress(
        () -> "Backing up: " + Text.bytes(check.bytes()), () -> server.backUp(service, check));
    String size = Text.bytes(check.bytes());
    BackupCheck.Summary whole =
        check
            .finish()
            .orElseThrow(
                () ->
                    new CommandFailure(
                        "the backup came cut or damaged, after "
                            + size
                            + "; look at the server's log, and back up again"));
    return json
        ? "{\"seq\":%s,\"objects\":%s,\"bytes\":%s}"
            .formatted(whole.seq(), whole.objects(), check.bytes())
        : "Backed up %s as of commit %s to %s."
            .formatted(Text.count(whole.objects(), "object"), Text.number(whole.seq()), file);
  }
}
