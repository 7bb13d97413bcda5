package dev.holdfast.internal.engine;

import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.engine.sets.SetSearch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.query.Search;
import java.util.function.BooleanSupplier;
import java.util.function.ObjLongConsumer;

/** Lets a fetch read from a view. */
record ViewSource(Store store, View view) implements Fetch.Source {
  /** Makes the objects that a request names safe to read. */
  static ViewSource pinning(Store store, View view, FetchRequest request) {
    view.pin(LongList.unboxed(request.ids()));
    return new ViewSource(store, view);
  }

  /** Refuses a wrong query, and makes the set or object that it names safe to read. */
  static SetSearch search(Store store, View view, Search search, BooleanSupplier isWanted) {
    SetSearch prepared =
        new SetSearch(view.sets(), view, store.queries().parse(search.query()), search, isWanted);
    view.pin(new long[] {search.id()});
    if (!view.sets().isSet(search.id()) || view.seq() < view.openedAt()) {
      // A set that was committed after the snapshot is not found, rather than no set.
      view.read(search.id());
    }
    return prepared;
  }

  @Override
  public void prefetch(long[] ids) {
    view.prefetch(ids);
  }

  @Override
  public boolean read(long id, RecordCursor cursor) {
    view.read(id, cursor);
    return true;
  }

  @Override
  public long version(RecordCursor record) {
    return store.records().version(record);
  }

  @Override
  public NameDictionary names() {
    return store.names();
  }

  @Override
  public void forEachType(long[] ids, ObjLongConsumer<String> visitor) {
    view.forEachType(ids, visitor);
  }
}
