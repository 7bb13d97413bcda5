package dev.holdfast.internal.offline;

import dev.holdfast.internal.engine.Fetch;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.offline.local.Copy;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.store.StoredObject;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/** The copies, as a fetch reads them. Used under the store's lock. */
record LocalSource(LocalStore store, @Nullable LocalTransaction snapshot) implements Fetch.Source {
  @Override
  public void prefetch(long[] ids) {
    // The local store is quick enough one by one.
  }

  @Override
  public @Nullable ObjectRecord read(long id) {
    Copy copy = store.copy(id);
    copy = copy == null || snapshot == null ? copy : snapshot.asOfSnapshot(copy);
    return copy == null ? null : copy.record();
  }

  @Override
  public StoredObject packed(ObjectRecord record) {
    return record.packed(store.names(), record.version(ticket -> ticket));
  }

  @Override
  public void forEachType(long[] ids, ObjLongConsumer<String> visitor) {
    for (long id : ids) {
      Copy copy = store.copyOrStub(id);
      visitor.accept(copy == null ? "" : copy.record().type(store.names()), id);
    }
  }
}
