package dev.holdfast.internal.engine.backup;

import dev.holdfast.internal.engine.collector.InitialCollectorState;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.sets.RecordSource;
import dev.holdfast.internal.engine.sets.SetLoader;
import dev.holdfast.internal.engine.state.EngineSettings;
import dev.holdfast.internal.engine.state.RecordReader;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.LongFunction;

/**
 * The members of the indexed sets in a backup. An item has a set, a count, and that many members,
 * each as its distance from the one before. Not thread-safe.
 */
final class BackedUpSets {

  /** The most members in one item. */
  static final int ITEM_MEMBERS = 4_096;

  private final Map<Long, IdSet> members = new TreeMap<>();

  /**
   * Writes one set, with at least one item.
   *
   * @param from gives up to {@link #ITEM_MEMBERS} members, ascending from an id
   */
  static void write(long set, LongFunction<long[]> from, FrameWriter frames) throws IOException {
    long[] ids = {};
    do {
      ids = from.apply(ids.length == 0 ? 0 : ids[ids.length - 1] + 1);
      ByteSink item = frames.item(Frame.SETS).putUnsigned(set).putUnsigned(ids.length);
      for (int i = 0; i < ids.length; i++) {
        item.putUnsigned(ids[i] - (i == 0 ? 0 : ids[i - 1]));
      }
    } while (ids.length == ITEM_MEMBERS);
  }

  /** Reads one item, whose ids must lie below {@code nextId}. */
  void read(ByteSource in, long nextId) {
    IdSet ofSet = members.computeIfAbsent(checked(in.nextUnsigned(), nextId), set -> new IdSet());
    long id = 0;
    for (int count = in.nextCount(); count > 0; count--) {
      id = checked(id + in.nextUnsigned(), nextId);
      ofSet.add(id);
    }
  }

  boolean isEmpty() {
    return members.isEmpty();
  }

  /** The sets and their members. */
  IdSet named() {
    IdSet named = IdSet.union(members.values());
    members.keySet().forEach(named::add);
    return named;
  }

  /**
   * Stores the sets and their indexes, once the storage has all records. A set whose record is no
   * sound set is {@link ErrorCode#INVALID} or {@link ErrorCode#TOO_LARGE}.
   */
  void load(
      PersistenceManager storage,
      NameDictionary names,
      Manifest manifest,
      InitialCollectorState collector,
      WriteBatch last) {
    RecordSource records = new StoredRecords(new RecordReader(storage), names);
    members.forEach(
        (set, ids) -> {
          if (!records.content(set).type().equals(IndexDefinition.SET_TYPE)) {
            throw StoreException.invalid("object " + set + " has members, but is no indexed set");
          }
          // If any member lies in another partition than the set, the first or the last does.
          if (!ids.isEmpty()) {
            collector.note(set, new long[] {ids.next(0), ids.previous(IdSet.ID_LIMIT - 1)}, last);
          }
        });
    EngineSettings settings = EngineSettings.defaults(manifest.partitionSize());
    new SetLoader(
            storage, records, settings.pageBytes(), settings.stepObjects(), settings.stepPages())
        .load(members, Math.max(manifest.seq(), 1), settings.scratchDirectory(), last);
  }

  private static long checked(long id, long nextId) {
    if (id <= StoredObject.ROOTS_ID || id >= nextId) {
      throw StoreException.invalid("a set or a member has an id never given out");
    }
    return id;
  }

  private record StoredRecords(RecordReader reader, NameDictionary names) implements RecordSource {
    @Override
    public void prefetch(long[] ids) {
      reader.prefetch(ids);
    }

    @Override
    public ObjectRecord read(long id) {
      return reader.read(id);
    }
  }
}
