package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.ApiAnswer;
import dev.holdfast.internal.cli.client.ServerApi;
import dev.holdfast.internal.cli.console.Text;
import dev.holdfast.internal.protocol.message.service.SalvageRequest;
import dev.holdfast.internal.store.SalvageResult;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "salvage",
    description = "Copy all that is readable into a new service, and list the rest.")
final class SalvageCommand extends ClientCommand {
  @Parameters(
      index = "0",
      paramLabel = "SERVICE",
      description = "The damaged service. It is closed meanwhile, and not changed.")
  String service = "";

  @Parameters(index = "1", paramLabel = "NEW", description = "A name that is not in use.")
  String into = "";

  @Option(
      names = "--storage",
      paramLabel = "STORAGE",
      description = "xodus, h2 or database. Default: the server's.")
  @Nullable String storage;

  @Override
  public Integer call() throws InterruptedException {
    ServerApi server = connect();
    ApiAnswer<SalvageResult> answer =
        withProgress(
            () -> "Salvaging " + service,
            () -> server.salvage(service, new SalvageRequest(into, storage)));
    SalvageResult saved = answer.message();
    List<String> lines = new ArrayList<>(saved.problems());
    lines.add(
        "Copied %s into the new service %s, and lost %s."
            .formatted(Text.count(saved.objects(), "object"), into, Text.number(saved.lost())));
    if (saved.unreached() > 0) {
      lines.add(
          "The root \"%s\" keeps %s that no other root reaches."
              .formatted(SalvageResult.FOUND_ROOT, Text.count(saved.unreached(), "object")));
    }
    print(answer, lines);
    return ExitCode.OK;
  }
}
