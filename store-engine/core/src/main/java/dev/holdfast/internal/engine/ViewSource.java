package dev.holdfast.internal.engine;

import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.state.Records;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.store.FetchRequest;
import dev.holdfast.internal.store.StoredObject;
import java.util.function.ObjLongConsumer;

/** A view, as a fetch reads it. */
record ViewSource(Records records, View view) implements Fetch.Source {
  /** Makes the objects that a request names safe to read. */
  static ViewSource pinning(Store store, View view, FetchRequest request) {
    view.pin(request.ids().stream().mapToLong(Long::longValue).toArray());
    return new ViewSource(store.records(), view);
  }

  @Override
  public void prefetch(long[] ids) {
    view.prefetch(ids);
  }

  @Override
  public ObjectRecord read(long id) {
    return view.read(id);
  }

  @Override
  public StoredObject packed(ObjectRecord record) {
    return records.packed(record);
  }

  @Override
  public void forEachType(long[] ids, ObjLongConsumer<String> visitor) {
    view.forEachType(ids, visitor);
  }
}
