package dev.holdfast.internal.engine.indexing;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.query.Query;
import dev.holdfast.internal.engine.sets.RecordSource;
import dev.holdfast.internal.engine.sets.SetSearch;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** Checks in the writer that the queries of one commit would still answer as they did. */
public final class QueryChecks {

  /** A set, and the commit at which a query looked into it. */
  private record Look(long set, long seq) {}

  private final Store store;
  private final Batch batch;
  private final LongFunction<@Nullable IdSet> writtenSince;
  private final RecordSource records;
  private final Map<Look, Boolean> untouched = new HashMap<>();

  /** {@code writtenSince} gives what the published commits after one wrote, if that is known. */
  public QueryChecks(Store store, Batch batch, LongFunction<@Nullable IdSet> writtenSince) {
    this.store = store;
    this.batch = batch;
    this.writtenSince = writtenSince;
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
    if (!check.isMetBy(
        new SetSearch(batch.sets().table(), records, query, search, () -> true).run())) {
      throw new CommitConflictException(
          "the query %s would now answer differently; run it again and retry"
              .formatted(StoreException.quote(search.query())));
    }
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
