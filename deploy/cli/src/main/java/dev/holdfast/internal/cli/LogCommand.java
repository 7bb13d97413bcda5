package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.ApiAnswer;
import dev.holdfast.internal.cli.client.HistoryApi;
import dev.holdfast.internal.store.history.CommitChanges;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.history.LoggedCommit;
import dev.holdfast.internal.store.history.Versions;
import dev.holdfast.internal.store.object.Limits;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "log",
    description = "List the kept commits, the changes of one, or the versions of an object.")
final class LogCommand extends ClientCommand {
  @Parameters(index = "0", paramLabel = "SERVICE", description = "The service to look at.")
  String service = "";

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "SEQ",
      converter = Arguments.CommitNumber.class,
      description = "Show what this commit changed.")
  @Nullable Long seq;

  @Option(
      names = "--object",
      paramLabel = "ID",
      converter = Arguments.ObjectId.class,
      description = "Show the versions of this object. The object 0 has the roots.")
  @Nullable Long object;

  @Option(names = "--limit", paramLabel = "N", description = "The most entries. Default: 100.")
  int limit = History.DEFAULT_PAGE;

  @Option(
      names = "--before",
      paramLabel = "SEQ",
      converter = Arguments.CommitNumber.class,
      description = "Only the commits or versions before this commit.")
  @Nullable Long before;

  @Option(
      names = "--after",
      paramLabel = "PLACE",
      description =
          "List the commits after this one, oldest first. With SEQ, go on after an earlier page.")
  @Nullable String after;

  @Spec CommandSpec spec;

  @Override
  public Integer call() throws InterruptedException {
    checkUsage();
    HistoryApi history = connect().history(service);
    HistoryApi.Page page = new HistoryApi.Page(after, before, limit);
    if (seq != null) {
      ApiAnswer<CommitChanges> answer = history.changesOf(seq, page);
      print(answer, HistoryLines.of(answer.message()));
      if (answer.message().next() != null) {
        advise("There are more changes. Add --after=" + answer.message().next());
      }
    } else if (object != null) {
      ApiAnswer<Versions> answer = history.versionsOf(object, page);
      print(answer, HistoryLines.of(object, answer.message()));
      answer
          .message()
          .next()
          .ifPresent(next -> advise("There are older versions. Add --before=" + next));
    } else {
      list(history, page);
    }
    return ExitCode.OK;
  }

  private void list(HistoryApi history, HistoryApi.Page page) {
    ApiAnswer<List<LoggedCommit>> answer = history.commits(page);
    List<LoggedCommit> commits = answer.message();
    print(answer, HistoryLines.of(commits));
    if (commits.size() == limit) {
      advise(
          "There may be more commits. Add --%s=%d"
              .formatted(after == null ? "before" : "after", commits.get(limit - 1).seq()));
    } else if (commits.isEmpty() && !json) {
      advise(
          history.window().message().keepSeconds() == 0
              ? HistoryCommand.keepsNone(service)
              : "No commits.");
    }
  }

  private void advise(String line) {
    if (!json) {
      terminal().note(line);
    }
  }

  private void checkUsage() {
    if (seq != null && (object != null || before != null)) {
      throw new ParameterException(
          spec.commandLine(), "SEQ goes with neither --object nor --before");
    }
    if (object != null && after != null) {
      throw new ParameterException(spec.commandLine(), "versions come newest first; use --before");
    }
    if (limit < 1 || limit > Limits.HISTORY_PAGE) {
      throw new ParameterException(
          spec.commandLine(), "--limit must be from 1 to " + Limits.HISTORY_PAGE);
    }
  }
}
