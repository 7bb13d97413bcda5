package dev.holdfast.internal.store.fetch;

import dev.holdfast.internal.store.query.Matches;
import org.jspecify.annotations.Nullable;

/**
 * The matches of a query, with their objects.
 *
 * @param graph starts with the matches; those that do not fit are in its frontier
 */
public record QueryResult(Graph graph, Matches matches, Plan plan) {

  /**
   * How the matches were found.
   *
   * @param index the index that served, or null for a scan
   * @param examined the number of candidates that the search looked at
   */
  public record Plan(@Nullable String index, long examined) {}
}
