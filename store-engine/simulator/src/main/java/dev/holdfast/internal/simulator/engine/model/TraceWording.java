package dev.holdfast.internal.simulator.engine.model;

import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.StringJoiner;
import java.util.concurrent.Future;

/** Short forms of requests and answers, for the trace. */
public final class TraceWording {
  private TraceWording() {}

  public static String of(ChangeSet changes) {
    StringJoiner parts = new StringJoiner("; ", "[", "]");
    changes.create().forEach(it -> parts.add("new " + it.label() + of(it.fields())));
    changes.update().forEach(it -> parts.add(of(it)));
    changes.read().forEach(it -> parts.add("read " + it.id() + "@" + it.version()));
    changes
        .members()
        .forEach(
            it ->
                parts.add(
                    "set " + of(it.set()) + " add " + of(it.add()) + " remove " + of(it.remove())));
    changes.queries().forEach(it -> parts.add("if " + of(it.search()) + " is " + it.ids()));
    if (!changes.roots().isEmpty()) {
      parts.add("roots" + of(changes.roots()));
    }
    return parts + (changes.replica() == null ? "" : " for " + replica(changes.replica()));
  }

  public static String of(FetchRequest request) {
    return request.ids()
        + " depth "
        + (request.depth() == FetchRequest.ALL ? "all" : request.depth())
        + " limit "
        + request.limit()
        + (request.transaction() == null ? "" : " in " + transaction(request.transaction()))
        + (request.replica() == null ? "" : " for " + replica(request.replica()));
  }

  public static String of(Search search) {
    return "%s %d '%s' %s limit %d%s%s%s"
        .formatted(
            search.scope(),
            search.id(),
            search.query(),
            of(search.params()),
            search.limit(),
            search.count() ? " counted" : "",
            search.after() == null ? "" : " next page",
            search.among() == null ? "" : " among " + search.among());
  }

  public static String of(CollectionRequest request) {
    return (request.partition().isPresent()
            ? "partition " + request.partition().getAsLong()
            : "all")
        + (request.dryRun() ? " as a dry run" : "");
  }

  public static String replica(String id) {
    return "replica " + id.substring(0, 4);
  }

  public static String transaction(String id) {
    return "transaction " + id.substring(0, 4);
  }

  public static String answer(Object answer) {
    if (answer instanceof Graph graph) {
      return "seq "
          + graph.seq()
          + " "
          + graph.objects().stream().map(it -> it.id() + "@" + it.version()).toList()
          + " frontier "
          + graph.frontier().stream().map(Graph.Edge::id).toList()
          + stamp(graph.stamp());
    }
    if (answer instanceof QueryResult result) {
      return result.matches().ids()
          + " by "
          + result.plan().index()
          + ", "
          + answer(result.graph());
    }
    if (answer instanceof CommitResult result) {
      return "seq " + result.seq() + " " + result.ids() + stamp(result.stamp());
    }
    if (answer instanceof CollectionReport report) {
      return "%s, %d of %d are garbage"
          .formatted(report.outcome(), report.garbage(), report.examined());
    }
    if (answer instanceof Transaction begun) {
      return transaction(begun.id()) + " at seq " + begun.seq();
    }
    if (answer instanceof StoreException failure) {
      return failure.code().wireName() + ": " + failure.getMessage();
    }
    // A future's own text has its address, which differs from run to run.
    return answer instanceof Future<?> ? "accepted" : answer.toString();
  }

  private static String stamp(OptionalLong stamp) {
    return stamp.isPresent() ? " stamp " + stamp.getAsLong() : "";
  }

  private static String of(Update update) {
    StringBuilder text = new StringBuilder().append(update.id());
    if (update.condition() instanceof Condition.Version version) {
      text.append('@').append(version.version());
    }
    text.append(update.set().isEmpty() ? "" : of(update.set()));
    update.unset().forEach(field -> text.append(" unset ").append(field));
    update
        .append()
        .forEach(
            (field, more) -> text.append(" append ").append(of(more)).append(" to ").append(field));
    update.increment().keySet().forEach(field -> text.append(" add to ").append(field));
    return text.toString();
  }

  private static String of(Map<String, Value> fields) {
    StringJoiner text = new StringJoiner(" ", "{", "}");
    fields.forEach((name, value) -> text.add(name + "=" + of(value)));
    return text.toString();
  }

  private static String of(List<Value> values) {
    return values.stream().map(TraceWording::of).toList().toString();
  }

  private static String of(Value value) {
    if (value instanceof Value.Int number) {
      return "#" + number.value();
    }
    if (value instanceof Value.Text text) {
      return "'" + text.value() + "'";
    }
    if (value instanceof Value.Array list) {
      return of(list.elements());
    }
    if (value instanceof Value.Struct struct) {
      return struct.members().keySet().toString();
    }
    if (value instanceof Value.Ref ref) {
      return Long.toString(ref.id());
    }
    return value instanceof Value.NewRef ref ? ref.label() : "null";
  }
}
