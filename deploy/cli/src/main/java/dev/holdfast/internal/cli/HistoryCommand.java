package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.ApiAnswer;
import dev.holdfast.internal.cli.client.HistoryApi;
import dev.holdfast.internal.cli.console.Text;
import dev.holdfast.internal.protocol.message.history.WindowDescription;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "history", description = "Show or set how long a service keeps its past.")
final class HistoryCommand extends ClientCommand {
  @Parameters(paramLabel = "SERVICE", description = "The service that keeps it.")
  String service = "";

  @Option(
      names = "--keep",
      paramLabel = "TIME",
      converter = Arguments.KeepTime.class,
      description =
          "Such as 12h or 7d; 0 keeps none. What a shorter time leaves out is gone at once.")
  @Nullable Duration keep;

  @Override
  public Integer call() throws InterruptedException {
    HistoryApi history = connect().history(service);
    ApiAnswer<WindowDescription> answer = keep == null ? history.window() : history.keep(keep);
    WindowDescription window = answer.message();
    print(
        answer,
        List.of(
            window.keepSeconds() == 0
                ? keepsNone(service)
                : "%s keeps its past for %s. The oldest kept state is that of commit %d."
                    .formatted(service, inWords(window.keepSeconds()), window.oldest())));
    return ExitCode.OK;
  }

  static String keepsNone(String service) {
    return "%s keeps no history, except for its tags. \"holdfast history %s --keep 7d\" switches it on."
        .formatted(service, service);
  }

  private static String inWords(long seconds) {
    if (seconds % 86_400 == 0) {
      return Text.count(seconds / 86_400, "day");
    }
    if (seconds % 3_600 == 0) {
      return Text.count(seconds / 3_600, "hour");
    }
    return seconds % 60 == 0 ? Text.count(seconds / 60, "minute") : Text.count(seconds, "second");
  }
}
