package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.ApiAnswer;
import dev.holdfast.internal.cli.client.FileUpload;
import dev.holdfast.internal.cli.client.ServerApi;
import dev.holdfast.internal.cli.console.Text;
import dev.holdfast.internal.protocol.message.service.ServiceDescription;
import dev.holdfast.internal.store.ServiceInfo;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "restore", description = "Make a new service from a backup, all or nothing.")
final class RestoreCommand extends ClientCommand {
  @Parameters(index = "0", paramLabel = "SERVICE", description = "A name that is not in use.")
  String service = "";

  @Parameters(
      index = "1",
      paramLabel = "FILE",
      description = "Plain or gzipped; - is standard input.")
  String file = "";

  @Option(
      names = "--storage",
      paramLabel = "STORAGE",
      description = "xodus, h2 or database. Default: the server's.")
  @Nullable String storage;

  @Override
  public Integer call() throws InterruptedException {
    readFrom(file, upload -> restore(connect(), upload));
    return ExitCode.OK;
  }

  private void restore(ServerApi server, FileUpload upload) {
    ApiAnswer<ServiceDescription> answer =
        withProgress(
            () -> "Restoring: " + upload.progress(),
            () -> server.restore(service, storage, upload));
    ServiceInfo info = answer.message().info();
    print(
        answer,
        List.of(
            "Restored %s as of commit %s into the new service %s on %s in %s."
                .formatted(
                    Text.count(info.objects(), "object"),
                    Text.number(info.seq()),
                    service,
                    answer.message().storage(),
                    Text.duration(answer.took()))));
  }
}
