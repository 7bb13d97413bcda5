package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.offline.local.IdMap;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.SetWork;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.store.SetAsideCommit;
import org.jspecify.annotations.Nullable;

/** Has the server check the queries of a commit that must not be merged. */
final class QueryUpload {
  private QueryUpload() {}

  /** No commit of the server gave the answer, so the server must always run the search again. */
  static QueryCheck toServer(QueryCheck check, IdMap ids) {
    QueryCheck translated = SetWork.translated(check, ids::toRank);
    return new QueryCheck(translated.search(), 0, translated.ids(), check.more(), check.count());
  }

  /** Returns why a commit must be set aside, or null if all its queries have their answers. */
  static @Nullable UnmergeableException refusalOf(
      LocalCommit commit, ServerConnection connection, IdMap ids) {
    return commit.sets().queries().stream()
        .filter(check -> !connection.holds(toServer(check, ids)))
        .findFirst()
        .map(
            check ->
                changedAnswer(
                    "its query %s has another answer now"
                        .formatted(StoreException.quote(check.search().query()))))
        .orElse(null);
  }

  static UnmergeableException changedAnswer(String detail) {
    return new UnmergeableException(
        SetAsideCommit.Reason.CONFLICT, "it must not be merged, and " + detail, -1);
  }
}
