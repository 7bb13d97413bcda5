package dev.holdfast.internal.protocol.message.graph;

import dev.holdfast.internal.protocol.wire.MemberNames;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Search;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Asks for the matches of a search as rows.
 *
 * @param search its limit and count are ignored
 * @param limit the most rows
 * @param columns the only fields to write, in this order; null for all
 * @param transaction whose state is searched; null for the latest
 */
public record ReportRequest(
    Search search,
    long limit,
    Format format,
    @Nullable List<String> columns,
    @Nullable String transaction) {
  public static final long NO_LIMIT = Long.MAX_VALUE;

  private static final int MATCH_BYTES = 200;

  /** The most columns that a spreadsheet opens. */
  public static final int MOST_COLUMNS = 16_384;

  private static final MemberNames MEMBERS =
      MemberNames.of(
          "in",
          "under",
          "type",
          "query",
          "params",
          "after",
          "limit",
          "format",
          "columns",
          "transaction");

  /** The forms of a report. The wire has the names in lower case. */
  public enum Format {
    JSONL("application/x-ndjson"),
    CSV("text/csv");

    private final String mediaType;

    Format(String mediaType) {
      this.mediaType = mediaType;
    }

    public static Format named(String name) {
      return switch (name.toLowerCase(Locale.ROOT)) {
        case "jsonl" -> JSONL;
        case "csv" -> CSV;
        default ->
            throw StoreException.invalid(
                StoreException.quote(name) + " is no format of a report; use jsonl or csv");
      };
    }

    public String mediaType() {
      return mediaType;
    }
  }

  public ReportRequest {
    if (columns != null
        && (columns.isEmpty()
            || columns.size() > MOST_COLUMNS
            || Set.copyOf(columns).size() < columns.size())) {
      throw StoreException.invalid(
          "\"columns\" must have 1 to " + MOST_COLUMNS + " different names");
    }
  }

  public ReportRequest(Search search, long limit, Format format, @Nullable List<String> columns) {
    this(search, limit, format, columns, null);
  }

  public ReportRequest withTransaction(@Nullable String id) {
    return new ReportRequest(search, limit, format, columns, id);
  }

  /** Asks for all objects of a type that the roots reach, or for those of any type. */
  public static ReportRequest ofType(
      @Nullable String type, Format format, @Nullable List<String> columns) {
    return new ReportRequest(
        Search.under(StoredObject.ROOTS_ID, "").withType(type), NO_LIMIT, format, columns);
  }

  public static ReportRequest read(WireReader in) throws IOException {
    SearchCodec.Parts search = new SearchCodec.Parts();
    long limit = NO_LIMIT;
    Format format = Format.JSONL;
    List<String> columns = null;
    String transaction = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(MEMBERS)) != null; ) {
      switch (name) {
        case "limit" -> limit = in.count();
        case "format" -> format = Format.named(in.text());
        case "columns" -> columns = in.list(WireReader::text);
        case "transaction" -> transaction = in.text();
        default -> search.read(in, name);
      }
    }
    return new ReportRequest(search.toSearch(), limit, format, columns, transaction);
  }

  public static void write(WireWriter out, ReportRequest request) throws IOException {
    out.beginObject();
    SearchCodec.writeMembers(out, request.search.withCount(false));
    if (request.limit != NO_LIMIT) {
      out.member("limit").integer(request.limit);
    }
    out.member("format").text(request.format.name().toLowerCase(Locale.ROOT));
    if (request.columns != null) {
      out.member("columns").list(request.columns, WireWriter::text);
    }
    out.optionalText("transaction", request.transaction);
    out.endObject();
  }

  /** About the heap that finding one page of its rows takes. */
  public long pageBytes() {
    return listsAll() ? 0 : Math.min(limit, Limits.FETCH_OBJECTS) * MATCH_BYTES;
  }

  /** Whether it asks for all that the roots reach, or all of a type, which needs no pages. */
  public boolean listsAll() {
    return limit == NO_LIMIT
        && search.equals(Search.under(StoredObject.ROOTS_ID, "").withType(search.type()));
  }
}
