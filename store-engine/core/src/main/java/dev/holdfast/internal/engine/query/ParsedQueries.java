package dev.holdfast.internal.engine.query;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The queries that were parsed lately, since programs repeat a few. Thread-safe. */
public final class ParsedQueries {

  private static final int MOST_QUERIES = 256;
  private static final int LONGEST_KEPT = 1_024;

  private final Map<String, Query> byText = new ConcurrentHashMap<>();

  /** As {@link Query#parse}. */
  public Query parse(String text) {
    Query query = byText.get(text);
    if (query == null) {
      query = Query.parse(text);
      if (byText.size() >= MOST_QUERIES) {
        byText.clear();
      }
      if (text.length() <= LONGEST_KEPT) {
        byText.put(text, query);
      }
    }
    return query;
  }
}
