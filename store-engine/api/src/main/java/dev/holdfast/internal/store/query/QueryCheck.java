package dev.holdfast.internal.store.query;

import java.util.List;
import java.util.OptionalLong;

/**
 * A condition of a commit: the search must still have the answer that it had at the commit {@code
 * seq}.
 *
 * @param more whether there were matches beyond the page
 */
public record QueryCheck(
    Search search, long seq, List<Long> ids, boolean more, OptionalLong count) {

  public static QueryCheck of(Search search, long seq, Matches matches) {
    return new QueryCheck(search, seq, matches.ids(), matches.next() != null, matches.count());
  }

  public boolean isMetBy(Matches now) {
    return ids.equals(now.ids()) && more == (now.next() != null) && count.equals(now.count());
  }
}
