package dev.holdfast.internal.protocol.message.graph;

import dev.holdfast.internal.protocol.wire.MemberNames;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.protocol.wire.WireValueWriter;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.util.List;
import java.util.OptionalLong;

/** The codecs of a query, of its answer, and of a query as the condition of a commit. */
public final class QueryCodecs {
  /** The limit of the fetch, which counts the objects beyond the matches. */
  private static final String LIMIT_LINKED = "limitLinked";

  private static final MemberNames REQUEST =
      SearchCodec.MEMBERS.and(
          "depth",
          LIMIT_LINKED,
          "limitBytes",
          "follow",
          "replica",
          "transaction",
          "epoch",
          "omit",
          "checked");
  private static final MemberNames RESULT =
      GraphCodec.GRAPH.and("matches", "next", "count", "plan");
  private static final MemberNames PLAN = MemberNames.of("index", "examined");
  private static final MemberNames CHECK =
      MemberNames.of("search", "seq", "matches", "more", "count");
  private static final SearchCodec SEARCH = new SearchCodec();

  private QueryCodecs() {}

  public static QueryRequest readRequest(WireReader in) throws IOException {
    SearchCodec.Parts search = new SearchCodec.Parts();
    FetchRequest fetch = FetchRequest.of(List.of());
    boolean checked = true;
    in.beginMessage();
    for (String name; (name = in.nextMember(REQUEST)) != null; ) {
      if (name.equals("checked")) {
        checked = in.bool();
      } else if (name.equals(LIMIT_LINKED)) {
        fetch = fetch.withLimit((int) in.integer(1, Limits.FETCH_OBJECTS));
      } else if (!search.read(in, name)) {
        fetch = FetchRequestCodec.readOption(in, name, fetch);
      }
    }
    return new QueryRequest(search.toSearch(), fetch, checked);
  }

  public static void writeRequest(WireWriter out, QueryRequest request) throws IOException {
    out.beginObject();
    SearchCodec.writeMembers(out, request.search());
    out.member("limit").integer(request.search().limit());
    FetchRequestCodec.writeOptions(out, request.fetch(), LIMIT_LINKED);
    if (!request.checked()) {
      out.member("checked").bool(false);
    }
    out.endObject();
  }

  public static QueryResult readResult(WireReader in) throws IOException {
    GraphCodec.Parts graph = new GraphCodec.Parts();
    List<Long> ids = null;
    String next = null;
    OptionalLong count = OptionalLong.empty();
    QueryResult.Plan plan = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(RESULT)) != null; ) {
      switch (name) {
        case "matches" -> ids = in.ids();
        case "next" -> next = in.text();
        case "count" -> count = OptionalLong.of(in.count());
        case "plan" -> plan = readPlan(in);
        default -> graph.read(in, name);
      }
    }
    return new QueryResult(
        graph.toGraph(in),
        new Matches(in.required(ids, "matches"), next, count),
        in.required(plan, "plan"));
  }

  private static QueryResult.Plan readPlan(WireReader in) throws IOException {
    String index = null;
    Long examined = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(PLAN)) != null; ) {
      if (name.equals("index")) {
        index = in.text();
      } else {
        examined = in.count();
      }
    }
    return new QueryResult.Plan(index, in.required(examined, "examined"));
  }

  public static void writeResult(WireWriter out, QueryResult result) throws IOException {
    Matches matches = result.matches();
    out.beginObject();
    GraphCodec.writeMembers(out, result.graph());
    out.member("matches").list(matches.ids(), WireWriter::id);
    out.optionalText("next", matches.next());
    if (matches.count().isPresent()) {
      out.member("count").integer(matches.count().getAsLong());
    }
    String index = result.plan().index();
    out.member("plan").beginObject();
    WireValueWriter.write(out.member("index"), index == null ? Value.NULL : Value.of(index));
    out.member("examined").integer(result.plan().examined());
    out.endObject();
    out.endObject();
  }

  static QueryCheck readCheck(WireReader in) throws IOException {
    Search search = null;
    Long seq = null;
    List<Long> ids = null;
    boolean more = false;
    OptionalLong count = OptionalLong.empty();
    in.beginMessage();
    for (String name; (name = in.nextMember(CHECK)) != null; ) {
      switch (name) {
        case "search" -> search = SEARCH.read(in);
        case "seq" -> seq = in.count();
        case "matches" -> ids = in.ids();
        case "more" -> more = in.bool();
        case "count" -> count = OptionalLong.of(in.count());
        default -> throw new AssertionError(name);
      }
    }
    return new QueryCheck(
        in.required(search, "search"),
        in.required(seq, "seq"),
        in.required(ids, "matches"),
        more,
        count);
  }

  static void writeCheck(WireWriter out, QueryCheck check) throws IOException {
    out.beginObject();
    SEARCH.write(out.member("search"), check.search());
    out.member("seq").integer(check.seq());
    out.member("matches").list(check.ids(), WireWriter::id);
    if (check.more()) {
      out.member("more").bool(true);
    }
    if (check.count().isPresent()) {
      out.member("count").integer(check.count().getAsLong());
    }
    out.endObject();
  }
}
