package dev.holdfast.internal.client.session;

import dev.holdfast.ErasedException;
import dev.holdfast.FetchPlan;
import dev.holdfast.internal.client.cache.FetchedRecords;
import dev.holdfast.internal.client.cache.HeldReferences;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Search;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Reads a {@link PastState}, and never the records of the present. Not thread-safe. */
final class PastReads extends TransactionReads {
  private final Session session;
  private final PastState state;

  PastReads(Session session, PastState state, TransactionReads.Mode mode, FetchPlan plan) {
    super(session, mode, plan, state.cacheBytes());
    this.session = session;
    this.state = state;
  }

  @Override
  public long seq() {
    return state.seq();
  }

  @Override
  public PackedObject read(long id) {
    PackedObject record = super.read(id);
    // Other objects are checked when their instances are filled.
    if (id == StoredObject.ROOTS_ID && record.fields().containsKey(History.ERASED)) {
      throw new ErasedException("the roots were erased in " + state, null);
    }
    return record;
  }

  @Override
  public @Nullable PackedObject find(long id) {
    return state.find(id);
  }

  @Override
  public FetchedRecords fetch(FetchRequest request, FetchedRecords.Use use) {
    return state.takeIn(state.fetch(request), use);
  }

  @Override
  public @Nullable CompletableFuture<FetchedRecords> fetchAhead(Supplier<FetchRequest> request) {
    return state.fetchAhead(request);
  }

  @Override
  public void addHeldTo(HeldReferences held) {
    held.addAll(state.cached());
  }

  @Override
  QueryResult search(Search search, FetchRequest fetch) {
    QueryResult result = state.query(search, fetch);
    state.takeIn(result.graph(), FetchedRecords.Use.UNKNOWN);
    return result;
  }

  @Override
  void open() {
    session.checkOpen();
  }
}
