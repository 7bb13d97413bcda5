package dev.holdfast.internal.store.query;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One page of a query. It holds all that the answer depends on, apart from the state of the store.
 *
 * @param id the set to search in, or the object to search under
 * @param type the only type that matches, or null for any
 * @param params by name; {@code ?1} has the name {@code 1}
 * @param limit the most matches; 0 asks for the count alone
 * @param after the {@link Matches#next} of the page before
 * @param count whether to count the matches of all pages
 * @param among the only objects that may match, or null for any
 */
public record Search(
    Scope scope,
    long id,
    @Nullable String type,
    String query,
    Map<String, Value> params,
    int limit,
    @Nullable String after,
    boolean count,
    @Nullable List<Long> among) {

  public static final int DEFAULT_LIMIT = 100;

  /** Where a search looks. */
  public enum Scope {
    /** The members of an indexed set. */
    IN,
    /** All that an object reaches. That includes the object only if a cycle leads back to it. */
    UNDER
  }

  public Search {
    if (limit < 0 || limit > Limits.FETCH_OBJECTS) {
      throw StoreException.invalid(
          "limit is " + limit + "; it must be from 0 to " + Limits.FETCH_OBJECTS);
    }
  }

  public static Search in(long set, String query) {
    return new Search(Scope.IN, set, null, query, Map.of(), DEFAULT_LIMIT, null, false, null);
  }

  public static Search under(long object, String query) {
    return new Search(Scope.UNDER, object, null, query, Map.of(), DEFAULT_LIMIT, null, false, null);
  }

  public Search withId(long id) {
    return new Search(scope, id, type, query, params, limit, after, count, among);
  }

  public Search withType(@Nullable String type) {
    return new Search(scope, id, type, query, params, limit, after, count, among);
  }

  public Search withParams(Map<String, Value> params) {
    return new Search(scope, id, type, query, params, limit, after, count, among);
  }

  public Search withLimit(int limit) {
    return new Search(scope, id, type, query, params, limit, after, count, among);
  }

  public Search withAfter(@Nullable String after) {
    return new Search(scope, id, type, query, params, limit, after, count, among);
  }

  public Search withCount(boolean count) {
    return new Search(scope, id, type, query, params, limit, after, count, among);
  }

  public Search withAmong(@Nullable List<Long> among) {
    return new Search(scope, id, type, query, params, limit, after, count, among);
  }
}
