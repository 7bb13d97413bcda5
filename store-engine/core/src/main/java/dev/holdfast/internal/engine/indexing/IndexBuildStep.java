package dev.holdfast.internal.engine.indexing;

import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.sets.RecordSource;
import dev.holdfast.internal.engine.sets.SetEdit;
import dev.holdfast.internal.engine.sets.SetIndexes;
import dev.holdfast.internal.engine.sets.SetTable;
import dev.holdfast.internal.engine.sets.StoredIndex;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;

/**
 * Gives the next members of a set their keys in an index that is building. Commits keep that index
 * up meanwhile, and each step stores how far it came, so a build goes on after a crash.
 */
record IndexBuildStep(Store store, long set) implements Writer.Job<Boolean> {

  /** Clients wait for the step, so it takes a quarter of the usual objects, and few bytes. */
  private static final int STEP_SHARE = 4;

  private static final int MOST_BYTES = 2 << 20;

  @Override
  public Boolean addTo(Batch batch) {
    SetTable table = batch.sets().table();
    SetIndexes indexes = table.indexesOf(set);
    StoredIndex index = indexes.building();
    if (index == null || !store.isReadable(set)) {
      return false;
    }
    store.checkRoom(() -> false);
    SetEdit edit = new SetEdit(table);
    StoredIndex next = advance(index, edit, new BatchRecords(store, batch));
    if (!next.isKept()) {
      edit = new SetEdit(table);
    }
    edit.put(indexes.with(next));
    batch.sets().apply(edit);
    return true;
  }

  private StoredIndex advance(StoredIndex index, SetEdit edit, RecordSource records) {
    int limit = Math.max(store.settings().stepObjects() / STEP_SHARE, 2);
    long[] members = edit.table().members(set, index.builtBelow(), limit);
    records.prefetch(members);
    int done = 0;
    for (long bytes = 0; done < members.length && bytes + edit.heapBytes() < MOST_BYTES; done++) {
      ObjectRecord record = records.read(members[done]);
      bytes += record.bytes().length;
      try {
        edit.rekey(index, null, record.packed(records.names(), 0));
      } catch (StoreException e) {
        e.rethrowUnless(ErrorCode.INVALID, ErrorCode.TOO_LARGE);
        return index.failed(record.id(), e);
      }
    }
    SetEdit.Clash clash = edit.findClash();
    if (clash != null) {
      return index.failed(clash.holder(), clash.other());
    }
    return done == members.length && done < limit
        ? index.ready()
        : index.building(members[done - 1] + 1);
  }
}
