package dev.holdfast.internal.protocol.message.graph;

import com.fasterxml.jackson.core.JsonToken;
import dev.holdfast.internal.protocol.wire.MemberNames;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.protocol.wire.WireValueReader;
import dev.holdfast.internal.protocol.wire.WireValueWriter;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads and writes a {@link Search}, alone or as a part of a larger message. */
final class SearchCodec implements MessageCodec<Search> {
  static final MemberNames MEMBERS =
      MemberNames.of("in", "under", "type", "query", "params", "limit", "after", "count", "among");

  /** The members of a search that have been read so far. Not thread-safe. */
  static final class Parts {
    private Search.@Nullable Scope scope;
    private long id = StoredObject.ROOTS_ID;
    private @Nullable String type;
    private String query = "";
    private Map<String, Value> params = Map.of();
    private int limit = Search.DEFAULT_LIMIT;
    private @Nullable String after;
    private boolean count;
    private @Nullable List<Long> among;

    /** Reads the value of a member. Returns false, and reads nothing, if a search has none such. */
    boolean read(WireReader in, String name) throws IOException {
      switch (name) {
        case "in" -> readScope(in, Search.Scope.IN);
        case "under" -> readScope(in, Search.Scope.UNDER);
        case "type" -> type = in.name(in.text());
        case "query" -> query = in.text();
        case "params" -> params = readParams(in);
        case "limit" -> limit = (int) in.integer(0, Limits.FETCH_OBJECTS);
        case "after" -> after = in.text();
        case "count" -> count = in.bool();
        case "among" -> among = in.ids();
        default -> {
          return false;
        }
      }
      return true;
    }

    Search toSearch() {
      return new Search(
          Objects.requireNonNullElse(scope, Search.Scope.UNDER),
          id,
          type,
          query,
          params,
          limit,
          after,
          count,
          among);
    }

    private void readScope(WireReader in, Search.Scope named) throws IOException {
      if (scope != null) {
        throw in.invalid("a query has either \"in\" or \"under\"; keep only one");
      }
      scope = named;
      id = in.id();
    }
  }

  @Override
  public Search read(WireReader in) throws IOException {
    Parts parts = new Parts();
    in.beginMessage();
    for (String name; (name = in.nextMember(MEMBERS)) != null; ) {
      parts.read(in, name);
    }
    return parts.toSearch();
  }

  private static Map<String, Value> readParams(WireReader in) throws IOException {
    if (in.token() == JsonToken.START_OBJECT) {
      return WireValueReader.MESSAGE.fields(in);
    }
    if (in.token() != JsonToken.START_ARRAY) {
      throw in.expected("an object for :name, or an array for ?1 and ?2,");
    }
    Map<String, Value> byPosition = new LinkedHashMap<>();
    for (Value value : in.list(WireValueReader.MESSAGE::read)) {
      // An entry and its name take more heap than the element that has been counted.
      in.countItem();
      in.countItem();
      byPosition.put(Integer.toString(byPosition.size() + 1), value);
    }
    return byPosition;
  }

  @Override
  public void write(WireWriter out, Search search) throws IOException {
    out.beginObject();
    writeMembers(out, search);
    out.member("limit").integer(search.limit());
    out.endObject();
  }

  /** Writes all members but the limit. */
  static void writeMembers(WireWriter out, Search search) throws IOException {
    out.member(search.scope() == Search.Scope.IN ? "in" : "under").id(search.id());
    out.optionalText("type", search.type());
    out.member("query").text(search.query());
    if (!search.params().isEmpty()) {
      WireValueWriter.fields(out.member("params"), search.params());
    }
    out.optionalText("after", search.after());
    if (search.count()) {
      out.member("count").bool(true);
    }
    List<Long> among = search.among();
    if (among != null) {
      out.member("among").list(among, WireWriter::id);
    }
  }
}
