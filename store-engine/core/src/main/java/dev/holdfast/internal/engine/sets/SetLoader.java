package dev.holdfast.internal.engine.sets;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.keys.KeyChanges;
import dev.holdfast.internal.engine.keys.KeyCursor;
import dev.holdfast.internal.engine.keys.KeyRange;
import dev.holdfast.internal.engine.keys.KeyRun;
import dev.holdfast.internal.engine.keys.KeySorter;
import dev.holdfast.internal.engine.keys.KeyTable;
import dev.holdfast.internal.engine.keys.RunWriter;
import dev.holdfast.internal.engine.query.IndexKeys;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Writes the sets of a store that is being restored, and builds their indexes from the members'
 * records. So a backup needs no index keys, and a unique index holds from the first commit on.
 */
public final class SetLoader implements BulkKeys.UniqueKeys {

  private final PersistenceManager storage;
  private final SetStore store;
  private final RecordSource records;
  private final Map<Long, SetIndexes> indexes = new HashMap<>();
  private final int stepObjects;
  private final int stepPages;

  public SetLoader(
      PersistenceManager storage,
      RecordSource records,
      int pageBytes,
      int stepObjects,
      int stepPages) {
    this.storage = storage;
    this.store = new SetStore(storage, pageBytes);
    this.records = records;
    this.stepObjects = stepObjects;
    this.stepPages = stepPages;
  }

  /**
   * Takes the members by set, and adds the last write to a batch. They count as changed at {@code
   * seq}.
   */
  public void load(Map<Long, IdSet> members, long seq, Path scratchDirectory, WriteBatch last) {
    KeyTable table = store.published().keys();
    try (BulkKeys keys = new BulkKeys(scratchDirectory, stepObjects)) {
      members.forEach((set, ids) -> derive(set, ids, keys));
      table = withRun(table, keys.sorted(store.published(), this));
    }
    try (KeySorter sorter = new KeySorter(scratchDirectory, (long) stepObjects << 12)) {
      members.forEach(
          (set, ids) -> {
            SetEdit edit = new SetEdit(store.published());
            edit.put(indexesOf(set));
            MemberDelta all = new MemberDelta();
            all.added().addAll(ids);
            edit.changeMembers(set, all, seq);
            edit.changes()
                .scan(KeyRange.ALL, false)
                .forEach(entry -> sorter.add(entry.key(), entry.value()));
          });
      table = withRun(table, sorter.sorted());
    }
    store.keys().save(table, new KeyChanges(), last);
  }

  @Override
  public void repeated(SetEdit.Clash clash) {
    SetIndexes ofSet = indexesOf(clash.index().set());
    if (ofSet.kept(clash.index().number()) != null) {
      indexes.put(ofSet.set(), ofSet.with(clash.index().failed(clash.holder(), clash.other())));
    }
  }

  @Override
  public void taken(SetEdit.Clash clash, byte[] key) {
    repeated(clash);
  }

  private void derive(long set, IdSet members, BulkKeys keys) {
    List<IndexKeys> defined = SetIndexes.definedIn(records.content(set).fields());
    indexes.put(set, SetIndexes.ready(set, defined, store.keys()::newNumber));
    records.forEachContent(
        defined.isEmpty() ? new IdSet() : members,
        member -> {
          for (StoredIndex index : indexesOf(set).kept()) {
            try {
              keys.add(index, member);
            } catch (StoreException e) {
              e.rethrowUnless(ErrorCode.INVALID, ErrorCode.TOO_LARGE);
              indexes.put(set, indexesOf(set).with(index.failed(member.id(), e)));
            }
          }
        });
  }

  private SetIndexes indexesOf(long set) {
    return Objects.requireNonNull(indexes.get(set));
  }

  private KeyTable withRun(KeyTable table, KeyCursor sorted) {
    try (RunWriter pages = store.keys().write(sorted)) {
      for (boolean more = true; more; ) {
        more = pages.fill(stepPages);
        WriteBatch batch = new WriteBatch();
        pages.writeTo(batch);
        if (!batch.isEmpty()) {
          storage.write(batch);
        }
      }
      KeyRun run = pages.run();
      return run == null ? table : table.under(run);
    }
  }
}
