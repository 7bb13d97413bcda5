package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.ApiAnswer;
import dev.holdfast.internal.cli.client.FileUpload;
import dev.holdfast.internal.cli.client.ServerApi;
import dev.holdfast.internal.cli.console.CommandFailure;
import dev.holdfast.internal.cli.console.Text;
import dev.holdfast.internal.protocol.message.graph.ImportResult;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.StoreException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "import", description = "Load a graph file or a JSON document, all or nothing.")
final class ImportCommand extends ClientCommand {
  @Parameters(index = "0", paramLabel = "SERVICE", description = "Created if it is missing.")
  String service = "";

  @Parameters(
      index = "1",
      paramLabel = "FILE",
      description = "Plain or gzipped; - is standard input.")
  String file = "";

  @Option(
      names = "--root",
      paramLabel = "NAME",
      description =
          "Read FILE as any JSON document, or as JSON Lines, and store it under this root.")
  @Nullable String root;

  @Option(
      names = "--index",
      paramLabel = "[ROOT=]TYPE.FIELD",
      description =
          "Put the objects of this type into an indexed set, under the root TYPE or ROOT. Repeatable.")
  List<String> indexes = new ArrayList<>();

  @Option(
      names = "--note",
      paramLabel = "TEXT",
      description = "Kept with the commit in the history.")
  @Nullable String note;

  @Override
  public Integer call() throws InterruptedException {
    // The file is opened first, so that a missing one creates no service.
    readFrom(file, upload -> load(connect(), upload));
    return ExitCode.OK;
  }

  private void load(ServerApi server, FileUpload upload) {
    boolean created = server.createIfMissing(service);
    ApiAnswer<ImportResult> answer;
    try {
      answer =
          withProgress(
              () -> "Importing: " + upload.progress(),
              () -> server.importFile(service, root, indexes, note, upload));
    } catch (StoreException | UncheckedIOException e) {
      // After a lost answer the import may still be on its way to a commit.
      if (created && !(e instanceof CommitInDoubtException)) {
        removeService(server, e);
      }
      throw e;
    }
    String objects = Text.count(answer.message().objects(), "object");
    String target = (created ? "the new service " : "") + service;
    print(
        answer,
        List.of(
            "Imported %s into %s in %s.".formatted(objects, target, Text.duration(answer.took()))));
    Map<String, Long> sets = answer.message().sets();
    if (sets != null && !json) {
      sets.forEach(
          (name, size) ->
              terminal()
                  .result(
                      "The root %s has an indexed set of %s."
                          .formatted(StoreException.quote(name), Text.count(size, "member"))));
    }
    Long unreachable = answer.message().unreachable();
    if (unreachable != null && !json) {
      terminal()
          .result(
              "No root reaches %s of them, and the collector will reclaim those. A reference is written {\"$ref\": \"label\"}."
                  .formatted(Text.number(unreachable)));
    }
  }

  private void removeService(ServerApi server, RuntimeException refusal) {
    try {
      server.deleteIfUnused(service);
    } catch (StoreException e) {
      throw new CommandFailure(
          CommandFailure.reason(refusal) + "; the new service " + service + " is left empty");
    }
  }
}
