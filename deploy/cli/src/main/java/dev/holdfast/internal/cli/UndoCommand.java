package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.ApiAnswer;
import dev.holdfast.internal.cli.client.HistoryApi;
import dev.holdfast.internal.store.commit.CommitResult;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "undo", description = "Commit the opposite of a commit. Later changes stay.")
final class UndoCommand extends ClientCommand {
  @Parameters(index = "0", paramLabel = "SERVICE", description = "The service that has the commit.")
  String service = "";

  @Parameters(
      index = "1",
      paramLabel = "SEQ",
      converter = Arguments.CommitNumber.class,
      description = "The commit's number, as \"holdfast log\" shows it.")
  long seq;

  @Option(names = "--note", paramLabel = "TEXT", description = "Kept with the new commit.")
  @Nullable String note;

  @Override
  public Integer call() throws InterruptedException {
    HistoryApi history = connect().history(service);
    ApiAnswer<CommitResult> answer = withProgress(() -> "Undoing", () -> history.undo(seq, note));
    print(
        answer,
        List.of("Commit %d is undone, as of commit %d.".formatted(seq, answer.message().seq())));
    return ExitCode.OK;
  }
}
