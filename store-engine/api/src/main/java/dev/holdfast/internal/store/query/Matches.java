package dev.holdfast.internal.store.query;

import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * The answer to a {@link Search}. No index changes it.
 *
 * @param ids in the query's order. The page may end before the limit if it sorts by long texts.
 * @param next where the next page starts, or null if there are no more matches
 * @param count the matches of all pages, if the search asked for it
 */
public record Matches(List<Long> ids, @Nullable String next, OptionalLong count) {}
