package dev.holdfast.internal.client.session;

import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The answers to searches that one transaction depends on. Not thread-safe. */
final class QueryAnswers {
  /** Brings only the first match. */
  static final FetchRequest IDS_ONLY = FetchRequest.of(List.of()).withLimitBytes(1);

  private Map<Search, QueryCheck> checks = Map.of();
  private boolean hasUnlisted;
  private boolean isLeftToCommit;

  void add(Search search, long seq, Matches matches) {
    if (checks.isEmpty()) {
      checks = new LinkedHashMap<>();
    }
    List<Long> ids = LongList.boxed(LongList.unboxed(matches.ids()));
    checks.putIfAbsent(
        search, new QueryCheck(search, seq, ids, matches.next() != null, matches.count()));
  }

  /** Notes an answer that is not kept, since a read has no commit and must stay small. */
  void addUnlisted() {
    hasUnlisted = true;
  }

  /** Spares the next snapshot the comparison, since the commit is under way and makes it. */
  void leaveToCommit() {
    isLeftToCommit = true;
  }

  Collection<QueryCheck> checks() {
    return checks.values();
  }

  /** Whether it is certain that a later snapshot gives the same answers. */
  boolean holdIn(Session session, String transaction) {
    if (isLeftToCommit) {
      isLeftToCommit = false;
      return true;
    }
    FetchRequest fetch = IDS_ONLY.withTransaction(transaction);
    try {
      return !hasUnlisted
          && checks().stream()
              .allMatch(check -> check.isMetBy(session.query(check.search(), fetch).matches()));
    } catch (StoreException unknown) {
      return false;
    }
  }
}
