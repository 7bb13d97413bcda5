package dev.holdfast.internal.offline;

import dev.holdfast.internal.engine.Fetch;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.offline.local.LocalCopy;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.store.error.StoreException;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/** Lets a {@link Fetch} read the local copies. The caller must hold the replica's lock. */
record LocalSource(LocalStore store, @Nullable LocalTransaction snapshot) implements Fetch.Source {
  static StoreException movedOn() {
    return StoreException.expired(
        "the replica has moved on, and no longer has this snapshot; start again");
  }

  @Override
  public void prefetch(long[] ids) {
    // The local store is quick enough to read one copy at a time.
  }

  @Override
  public boolean read(long id, RecordCursor cursor) {
    LocalCopy copy = copy(id);
    if (copy != null) {
      cursor.on(copy.record());
    }
    return copy != null;
  }

  /** Returns the copy as of the snapshot, or null if the replica lacks that version. */
  @Nullable LocalCopy copy(long id) {
    LocalCopy copy = store.copy(id);
    return copy == null || snapshot == null ? copy : snapshot.asOfSnapshot(copy);
  }

  @Override
  public long version(RecordCursor record) {
    return record.version(ticket -> ticket);
  }

  @Override
  public NameDictionary names() {
    return store.names();
  }

  @Override
  public void forEachType(long[] ids, ObjLongConsumer<String> visitor) {
    for (long id : ids) {
      LocalCopy copy = store.copyOrStub(id);
      visitor.accept(copy == null ? "" : copy.record().type(store.names()), id);
    }
  }
}
