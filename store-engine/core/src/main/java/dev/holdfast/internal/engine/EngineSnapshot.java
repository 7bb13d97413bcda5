package dev.holdfast.internal.engine;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.store.query.SetStatus;
import dev.holdfast.store.Value;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** The public {@link Snapshot} over a view, for readers in this process. */
record EngineSnapshot(Store store, View view) implements Snapshot {

  @Override
  public long seq() {
    return view.seq();
  }

  @Override
  public StoredObject read(long id) {
    view.pin(new long[] {id});
    return view.decode(id);
  }

  @Override
  public Graph fetch(FetchRequest request) {
    store.header().checkEpoch(request.epoch());
    if (request.transaction() != null || request.replica() != null) {
      throw StoreException.invalid("a snapshot cannot fetch for a transaction or replica");
    }
    return new Fetch(ViewSource.pinning(store, view, request), request, id -> false)
        .run(view.seq(), store.header().epoch());
  }

  @Override
  public void forEachReachable(Consumer<StoredObject> visitor) {
    // Two passes keep the order of ids, which sets rely on when an export is imported.
    IdSet waiting = reachable(IdSet.of(StoredObject.ROOTS_ID));
    waiting.remove(StoredObject.ROOTS_ID);
    view.drain(waiting, record -> visitor.accept(store.records().decode(record)));
  }

  @Override
  public long[] members(long set, long from, int limit) {
    view.pin(new long[] {set});
    return view.sets().members(set, from, limit);
  }

  @Override
  public SetStatus indexes(long set) {
    view.pin(new long[] {set});
    return view.sets().statusOf(set);
  }

  @Override
  public Matches search(Search search, BooleanSupplier isWanted) {
    return ViewSource.search(store, view, search, isWanted).run();
  }

  @Override
  public long countReachable(Set<String> roots) {
    IdSet named = new IdSet();
    Map<String, Value> all = read(StoredObject.ROOTS_ID).fields();
    roots.forEach(
        name -> Values.referencedIds(all.getOrDefault(name, Value.NULL)).forEach(named::add));
    return reachable(named).size();
  }

  @Override
  public void close() {
    view.close();
  }

  /** Adds all objects that the set reaches to the set, and returns it. */
  private IdSet reachable(IdSet seen) {
    IdSet waiting = seen.copy();
    view.drain(
        waiting,
        record ->
            view.forEachTarget(
                record,
                target -> {
                  if (seen.add(target)) {
                    waiting.add(target);
                  }
                }));
    return seen;
  }
}
