package dev.holdfast.internal.fuzzing;

import dev.holdfast.internal.engine.query.Query;
import dev.holdfast.internal.engine.query.Selection;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.store.Value;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** The text of a query, in UTF-8. A query that parses is also run on two objects. */
final class QueryTarget implements Target {
  private static final List<String> SEEDS =
      List.of(
          "serial = 'A-1'",
          "where serial <> :s and not (n < 1.5e3 or n >= ?1) order by serial desc, n asc",
          "n between -1 and 10L and serial not in ('a''b', :s) and site.city is not null",
          "lower(serial) like 'a!_%' escape '!' or upper(\"e\"\"mail\") not like :s",
          ":s member of tags and matches(notes, 'crème brûlée') and site = :ref",
          "time(due) <= '2030-01-31T12:00:00Z' order by time(due), length(serial) desc",
          "coalesce(old, open) = true and id(this) > 0",
          "order by site.site.n");

  private static final Map<String, Value> PARAMS =
      Map.of("s", Value.of("A-1"), "1", Value.of(2), "ref", Value.ref(1));

  private static final List<StoredObject> OBJECTS =
      List.of(
          new StoredObject(0, "Site", 1, Map.of("city", Value.of("Rome"), "site", Value.ref(1))),
          new StoredObject(
              1,
              "Asset",
              1,
              Map.of(
                  "serial", Value.of("A-1"),
                  "n", Value.of(2),
                  "open", Value.of(true),
                  "due", Value.of("2030-01-01"),
                  "notes", Value.of("Crème brûlée"),
                  "tags", Value.array(Value.of("A-1"), Value.NULL),
                  "site", Value.ref(0))));

  @Override
  public List<byte[]> seeds() {
    return SEEDS.stream().map(text -> text.getBytes(StandardCharsets.UTF_8)).toList();
  }

  @Override
  public boolean accepts(byte[] input) {
    String text = new String(input, StandardCharsets.UTF_8);
    Query query;
    Matches matches;
    try {
      query = Query.parse(text);
    } catch (StoreException e) {
      return Fuzzer.refusal(e, ErrorCode.INVALID, ErrorCode.TOO_LARGE);
    }
    Fuzzer.checkEqual("printed and parsed again", Query.parse(query.toString()), query);
    try {
      matches = run(text, 2, null);
    } catch (StoreException e) {
      // A parameter may be missing, or a constant no time.
      return Fuzzer.refusal(e, ErrorCode.INVALID, ErrorCode.TOO_LARGE);
    }
    Matches first = run(query.toString(), 1, null);
    List<Long> paged = new ArrayList<>(first.ids());
    if (first.next() != null) {
      paged.addAll(run(text, 1, first.next()).ids());
    }
    Fuzzer.checkEqual("a page at a time", paged, matches.ids());
    return true;
  }

  private static Matches run(String text, int limit, String after) {
    Selection selection =
        new Selection(
            Search.under(0, text).withParams(PARAMS).withLimit(limit).withAfter(after),
            id -> OBJECTS.get((int) id));
    OBJECTS.forEach(selection::offer);
    return selection.matches();
  }
}
