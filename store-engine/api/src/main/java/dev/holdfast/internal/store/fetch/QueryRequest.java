package dev.holdfast.internal.store.fetch;

import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * A search, and how to send its matches.
 *
 * @param fetch reads the matches as if it named them, and its own ids are ignored. Its limit counts
 *     only the objects beyond the matches.
 * @param checked whether the commit of the fetch's transaction conflicts if the answer has changed.
 *     A client that sends its own {@link QueryCheck}s turns this off.
 */
public record QueryRequest(Search search, FetchRequest fetch, boolean checked) {

  public static QueryRequest of(Search search) {
    return new QueryRequest(search, FetchRequest.of(List.of()), true);
  }

  public QueryRequest withFetch(UnaryOperator<FetchRequest> change) {
    return new QueryRequest(search, change.apply(fetch), checked);
  }

  /** The fetch that sends these matches. */
  public FetchRequest fetchOf(Matches matches) {
    return fetch
        .withIds(matches.ids())
        .withLimit(Math.min(fetch.limit() + matches.ids().size(), Limits.FETCH_OBJECTS));
  }
}
