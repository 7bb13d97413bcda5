package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.ApiAnswer;
import dev.holdfast.internal.cli.client.HistoryApi;
import dev.holdfast.internal.protocol.message.history.TagList;
import dev.holdfast.internal.store.history.AsOf;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "tag", description = "Keep a state under a name, or list or delete such tags.")
final class TagCommand extends ClientCommand {
  @Parameters(index = "0", paramLabel = "SERVICE", description = "The service that has the tags.")
  String service = "";

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "TAG",
      converter = Arguments.TagName.class,
      description = "The tag to set or move. Without it, the tags are listed.")
  AsOf.@Nullable Tag tag;

  @Parameters(
      index = "2",
      arity = "0..1",
      paramLabel = "SEQ",
      converter = Arguments.CommitNumber.class,
      description = "The commit whose state it keeps. Default: the latest.")
  @Nullable Long seq;

  @Option(names = "--delete", description = "Delete the tag, and so let its state go.")
  boolean delete;

  @Spec CommandSpec spec;

  @Override
  public Integer call() throws InterruptedException {
    if (delete && (tag == null || seq != null)) {
      throw new ParameterException(spec.commandLine(), "--delete takes a TAG, and no SEQ");
    }
    HistoryApi history = connect().history(service);
    if (tag == null) {
      list(history.tags());
    } else if (delete) {
      history.untag(tag);
      terminal().result(json ? "{}" : "Deleted the tag " + tag + ".");
    } else {
      ApiAnswer<TagList.Entry> answer = history.tag(tag, seq);
      print(
          answer,
          List.of(
              "The tag %s keeps the state of commit %d.".formatted(tag, answer.message().seq())));
    }
    return ExitCode.OK;
  }

  private void list(ApiAnswer<TagList> answer) {
    List<List<String>> rows = new ArrayList<>(List.of(List.of("TAG", "SEQ")));
    answer.message().tags().forEach(it -> rows.add(List.of(it.name(), Long.toString(it.seq()))));
    print(answer, rows.size() == 1 ? List.of(service + " has no tags.") : MatchTable.aligned(rows));
  }
}
