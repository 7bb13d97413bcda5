package dev.holdfast.internal.engine.indexing;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.query.Query;
import dev.holdfast.internal.engine.sets.RecordSource;
import dev.holdfast.internal.engine.sets.SetSearch;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** Checks in the writer that the queries of one commit would still answer as they did. */
public final class QueryChecks {

  /** A set, and the commit at which a query looked into it. */
  private record Look(long set, long seq) {}

  /**
   * Other commits wait for the checks, which may examine this many steps' worth of objects beyond
   * their matches.
   */
  private static final int MOST_EXAMINED_STEPS = 512;

  private final Store store;
  private final Batch batch;
  private final LongFunction<@Nullable IdSet> writtenSince;
  private final RecordSource records;
  private final Map<Look, Boolean> untouched = new HashMap<>();
  private final Set<QueryCheck> checked = new HashSet<>();
  private final long mostExamined;
  private long budget;

  /** {@code writtenSince} gives what the published commits after one wrote, if that is known. */
  public QueryChecks(Store store, Batch batch, LongFunction<@Nullable IdSet> writtenSince) {
    this.store = store;
    this.batch = batch;
    this.writtenSince = writtenSince;
    this.mostExamined = (long) MOST_EXAMINED_STEPS * store.settings().stepObjects();
    this.budget = mostExamined;
    this.records = new BatchRecords(store, batch);
  }

  /** The set or object that the query names must exist. */
  public void check(QueryCheck check) {
    if (check.seq() == batch.seq()) {
      return;
    }
    Search search = check.search();
    Query query = store.queries().parse(search.query());
    if (search.scope() == Search.Scope.IN
        && !query.mayReadOthers()
        && untouched.computeIfAbsent(new Look(search.id(), check.seq()), this::isUntouched)) {
      return;
    }
    if (checked.add(check) && !check.isMetBy(runAgain(query, check))) {
      throw new CommitConflictException(
          "the query %s would now answer differently; run it again and retry"
              .formatted(StoreException.quote(search.query())));
    }
  }

  private Matches runAgain(Query query, QueryCheck check) {
    budget += 2L * (check.ids().size() + 1);
    SetSearch search =
        new SetSearch(batch.sets().table(), records, query, check.search(), () -> true);
    search.limitExamined(
        budget,
        () ->
            new CommitConflictException(
                "others have committed, and checking the queries again would examine over %d objects; give %s an index"
                    .formatted(mostExamined, StoreException.quote(check.search().query()))));
    Matches matches = search.run();
    budget -= search.plan().examined();
    return matches;
  }

  private boolean isUntouched(Look look) {
    IdSet written = look.seq() > store.position().seq() ? null : writtenSince.apply(look.seq());
    if (written == null) {
      return false;
    }
    batch.written().forEach(commit -> written.addAll(commit.ids()));
    return !written.contains(look.set())
        && batch.sets().table().membersAmong(look.set(), written).isEmpty();
  }
}
