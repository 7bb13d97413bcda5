package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.ApiAnswer;
import dev.holdfast.internal.cli.client.ServerApi;
import dev.holdfast.internal.cli.console.Text;
import dev.holdfast.internal.protocol.message.service.MigrationProgress;
import dev.holdfast.internal.protocol.message.service.ServiceDescription;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "migrate", description = "Move a service to another storage. Clients keep working.")
final class MigrateCommand extends ClientCommand {
  @Parameters(paramLabel = "SERVICE", description = "The service to move.")
  String service = "";

  @Option(
      names = "--to",
      required = true,
      paramLabel = "STORAGE",
      description = "xodus, h2 or database.")
  String storage = "";

  @Override
  public Integer call() throws InterruptedException {
    ServerApi server = connect();
    String from = server.find(service).map(ServiceDescription::storage).orElse(storage);
    ApiAnswer<ServiceDescription> answer =
        withProgress(
            () -> describe(server.find(service).orElseThrow().migration()),
            () -> server.migrate(service, storage));
    String objects = Text.count(answer.message().info().objects(), "object");
    print(
        answer,
        List.of(
            from.equals(storage)
                ? "The service %s is on %s already.".formatted(service, storage)
                : "Moved %s with %s from %s to %s in %s."
                    .formatted(service, objects, from, storage, Text.duration(answer.took()))));
    return ExitCode.OK;
  }

  static String describe(@Nullable MigrationProgress progress) {
    if (progress == null) {
      return "Starting";
    }
    String count = Text.number(progress.done()) + " of " + Text.count(progress.total(), "object");
    return switch (progress.phase()) {
      case "copying" -> "Copying: " + count;
      case "checking" -> "Checking the copy: " + count;
      case "switching" -> "Switching, and dropping the old copy";
      default -> "Waiting for the server";
    };
  }
}
