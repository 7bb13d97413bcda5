package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.ObjectCounter;
import dev.holdfast.internal.cli.client.ServerApi;
import dev.holdfast.internal.cli.console.CommandFailure;
import dev.holdfast.internal.cli.console.Text;
import dev.holdfast.internal.protocol.message.graph.ReportRequest;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.AsOf;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;
import picocli.CommandLine.TypeConversionException;

/** The base of the commands that write objects to a file, as a graph file or as a report. */
abstract class RowsCommand extends ClientCommand {
  @Spec CommandSpec spec;

  @Option(names = "--type", paramLabel = "TYPE", description = "Only the objects of this type.")
  @Nullable String type;

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      converter = FormatName.class,
      description =
          "Write a report, as jsonl or csv. Default for a report: csv if FILE ends in .csv, or else jsonl.")
  ReportRequest.@Nullable Format format;

  @Option(
      names = "--columns",
      paramLabel = "NAME",
      split = ",",
      description =
          "The only fields to show, in this order. The id and the type are $$id and $$type.")
  @Nullable List<String> columns;

  @Option(
      names = "--as-of",
      paramLabel = "STATE",
      converter = Arguments.State.class,
      description =
          "Read a kept state: a commit's number, a time such as 2030-01-31T12:00:00Z, or a tag.")
  @Nullable AsOf asOf;

  /** Gives the reader a transaction on the state that {@code --as-of} names, or else null. */
  final void inChosenState(ServerApi server, String service, Consumer<@Nullable String> reader) {
    if (asOf == null) {
      reader.accept(null);
    } else {
      server.history(service).read(asOf, reader);
    }
  }

  final ReportRequest.Format formatFor(String file) {
    if (format != null) {
      return format;
    }
    return file.matches("(?is).*\\.csv(\\.gz)?")
        ? ReportRequest.Format.CSV
        : ReportRequest.Format.JSONL;
  }

  final ParameterException wrongUsage(String complaint) {
    return new ParameterException(spec.commandLine(), complaint);
  }

  /** Writes a report or, without one, the graph file. */
  final void export(
      ServerApi server,
      String service,
      @Nullable String transaction,
      @Nullable ReportRequest report,
      String file) {
    writeTo(
        file,
        out -> {
          ObjectCounter counter = new ObjectCounter(out, report == null ? null : report.format());
          withProgress(
              () ->
                  "Exporting: "
                      + Text.count(counter.objects(), "object")
                      + ", "
                      + Text.bytes(counter.bytes()),
              () ->
                  report == null
                      ? server.export(service, transaction, counter)
                      : server.report(service, report.withTransaction(transaction), counter));
          return summary(counter, file);
        });
  }

  private String summary(ObjectCounter counter, String file) {
    // A proxy that speaks HTTP/1.0 to the server passes a broken answer on as a whole one.
    if (!counter.looksWhole()) {
      throw new CommandFailure(
          "the export broke off after "
              + Text.bytes(counter.bytes())
              + "; look at the server's log, and export again");
    }
    return json
        ? "{\"objects\":" + counter.objects() + ",\"bytes\":" + counter.bytes() + "}"
        : "Exported " + Text.count(counter.objects(), "object") + " to " + file + ".";
  }

  /** Parses a format, so that an unknown one is reported as wrong usage. */
  static final class FormatName implements ITypeConverter<ReportRequest.Format> {
    @Override
    public ReportRequest.Format convert(String text) {
      try {
        return ReportRequest.Format.named(text);
      } catch (StoreException e) {
        throw new TypeConversionException(e.getMessage());
      }
    }
  }
}
