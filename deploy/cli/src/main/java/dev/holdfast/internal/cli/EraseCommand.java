package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.HistoryApi;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Parameters;

@Command(name = "erase", description = "Erase an object's past values for good, under tags too.")
final class EraseCommand extends ClientCommand {
  @Parameters(index = "0", paramLabel = "SERVICE", description = "The service that has the object.")
  String service = "";

  @Parameters(
      index = "1",
      paramLabel = "ID",
      converter = Arguments.ObjectId.class,
      description = "If only history holds this object, its last values are erased as well.")
  long id;

  @Override
  public Integer call() throws InterruptedException {
    HistoryApi history = connect().history(service);
    boolean isGone = withProgress(() -> "Erasing", () -> history.erase(id));
    String summary =
        isGone
            ? "Erased all values of object %d.".formatted(id)
            : "Erased the past values of object %d. It keeps its present ones, since more than history may hold it."
                .formatted(id);
    terminal().result(json ? "{\"keepsPresentValues\":" + !isGone + "}" : summary);
    return ExitCode.OK;
  }
}
