package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.ApiAnswer;
import dev.holdfast.internal.cli.client.ServerApi;
import dev.holdfast.internal.cli.console.CommandFailure;
import dev.holdfast.internal.cli.console.Text;
import dev.holdfast.internal.protocol.message.graph.ReportRequest;
import dev.holdfast.internal.protocol.wire.WireIds;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "query", description = "Find objects, and show them or write them as a report.")
final class QueryCommand extends RowsCommand {
  @Parameters(index = "0", paramLabel = "SERVICE", description = "The service to search.")
  String service = "";

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "QUERY",
      description = "Such as \"serial = :s order by time(due)\". Default: everything.")
  String query = "";

  @Option(
      names = "--in",
      paramLabel = "ROOT",
      description = "Search the indexed set at this root, or with this id.")
  @Nullable String in;

  @Option(
      names = "--under",
      paramLabel = "ROOT",
      description = "Scan all that this root or id reaches. Default: all that the roots reach.")
  @Nullable String under;

  @Option(
      names = "--param",
      paramLabel = "NAME=TEXT",
      description =
          "A text for :NAME, or for ?1 if NAME is 1. NAME:=JSON gives any other value. Repeatable.")
  List<String> params = new ArrayList<>();

  @Option(
      names = "--limit",
      paramLabel = "N",
      description = "The most matches. Default: 100, and all in a report.")
  @Nullable Long limit;

  @Option(names = "--after", paramLabel = "CURSOR", description = "Go on after an earlier page.")
  @Nullable String after;

  @Option(names = "--count", description = "Print only the number of matches.")
  boolean count;

  @Option(names = "--plan", description = "Tell which index served, on standard error.")
  boolean plan;

  @Option(
      names = "--output",
      paramLabel = "FILE",
      description = "Write a report to this file, whole or not at all.")
  @Nullable String output;

  @Override
  public Integer call() throws InterruptedException {
    checkUsage();
    QueryParams values;
    try {
      values = new QueryParams(params);
    } catch (StoreException e) {
      throw wrongUsage(e.getMessage());
    }
    ServerApi server = connect();
    inChosenState(server, service, transaction -> search(server, transaction, values));
    return ExitCode.OK;
  }

  private void search(ServerApi server, @Nullable String transaction, QueryParams values) {
    Search search =
        scope(server, transaction).withType(type).withParams(values.byName()).withAfter(after);
    if (isReport()) {
      String file = Objects.requireNonNullElse(output, "-");
      export(
          server,
          service,
          transaction,
          new ReportRequest(
              search,
              Objects.requireNonNullElse(limit, ReportRequest.NO_LIMIT),
              formatFor(file),
              columns),
          file);
    } else {
      int page = count ? 0 : limit == null ? Search.DEFAULT_LIMIT : limit.intValue();
      QueryRequest request =
          QueryRequest.of(search.withLimit(page).withCount(count))
              .withFetch(fetch -> fetch.withTransaction(transaction));
      show(withProgress(() -> "Searching", () -> server.query(service, request)), values);
    }
  }

  private boolean isReport() {
    return format != null || output != null;
  }

  private void checkUsage() {
    if (in != null && under != null) {
      throw wrongUsage("give either --in or --under");
    }
    if (isReport() && (count || plan)) {
      throw wrongUsage("a report has no --count or --plan; leave out --format and --output");
    }
    if (limit != null && (limit < 1 || (limit > Limits.FETCH_OBJECTS && !isReport()))) {
      throw wrongUsage(
          "--limit must be from 1 to " + Limits.FETCH_OBJECTS + ", or more with --format");
    }
  }

  private Search scope(ServerApi server, @Nullable String transaction) {
    if (in != null) {
      return Search.in(objectAt(server, transaction, in), query);
    }
    return Search.under(
        under == null ? StoredObject.ROOTS_ID : objectAt(server, transaction, under), query);
  }

  /** A root wins over an id that is spelled the same. */
  private long objectAt(ServerApi server, @Nullable String transaction, String name) {
    Value value = server.roots(service, transaction).get(name);
    if (value == null && name.matches("[0-9]+")) {
      return WireIds.parse(name);
    }
    if (value == null) {
      throw new CommandFailure(service + " has no root " + StoreException.quote(name));
    }
    if (!(value instanceof Value.Ref object)) {
      throw new CommandFailure(
          "the root " + StoreException.quote(name) + " is a value, and no object to search");
    }
    return object.id();
  }

  private void show(ApiAnswer<QueryResult> answer, QueryParams values) {
    QueryResult result = answer.message();
    Matches matches = result.matches();
    print(
        answer,
        count
            ? List.of(Long.toString(matches.count().orElseThrow()))
            : MatchTable.lines(result, columns));
    if (json) {
      return;
    }
    if (!count && matches.next() != null) {
      terminal()
          .note(
              "There are more matches. Raise --limit, use --format for all, or add --after="
                  + matches.next());
    } else if (!count && matches.ids().isEmpty()) {
      terminal().note("No matches.");
    }
    if (matches.ids().isEmpty() && matches.count().orElse(0) == 0) {
      values.advice().forEach(terminal()::note);
    }
    if (plan) {
      String index = result.plan().index();
      terminal()
          .note(
              "%s examined %s in %s."
                  .formatted(
                      index == null ? "A scan" : "The index " + StoreException.quote(index),
                      Text.count(result.plan().examined(), "object"),
                      Text.duration(answer.took())));
    }
  }
}
