package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.store.spi.PersistenceManager;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads records for one traversal, in as few storage calls as it can. It reads ahead while the
 * requested ids lie close together, so that a long chain costs a scan rather than a look-up per
 * link.
 *
 * <p>A record may be as old as the reader, and may belong to a batch that is not yet published. Not
 * thread-safe.
 */
public final class RecordReader {
  private static final int FEWEST_PREFETCHED = 8;
  private static final int WIDEST_WINDOW = 1_024;
  private static final int MOST_CACHED_BYTES = 4 << 20;

  /** Reading such a record in vain costs more than the look-ups that reading ahead saves. */
  private static final int LARGE_BYTES = 64 << 10;

  private final PersistenceManager storage;
  private final Receiver receiver = new Receiver();

  // The cached records. A span has the offset in its high half and the length in its low half.
  private final LongList cachedIds = new LongList();
  private final List<byte[]> cached = new ArrayList<>();
  private final LongList spans = new LongList();
  private long cachedBytes;

  /** The total size of the cached arrays that hold other records too. */
  private long sharedBytes;

  private int cursor;
  private int window = 1;
  private long lastMiss = Integer.MIN_VALUE;
  private boolean skimming;
  private boolean readsAhead;

  public RecordReader(PersistenceManager storage) {
    this.storage = storage;
  }

  /** Announces the next reads: ascending, distinct ids. */
  public void prefetch(long[] ids) {
    // A few ids that lie close together are left to the window, which also reads what follows.
    boolean worthwhile =
        ids.length >= FEWEST_PREFETCHED
            || (ids.length > 1 && ids[ids.length - 1] - ids[0] > WIDEST_WINDOW);
    if (worthwhile && !hasAll(ids)) {
      forget();
      storage.readRecords(ids, receiver);
    }
  }

  /** Reads ascending, distinct ids, all of which must exist. */
  public void forEach(long[] ids, Consumer<ObjectRecord> visitor) {
    moveThrough(ids, new RecordCursor(), record -> visitor.accept(record.record()));
  }

  /** As {@link #forEach}, but moves a cursor to each record. */
  public void moveThrough(long[] ids, RecordCursor record, Consumer<RecordCursor> visitor) {
    for (int i = 0; i < ids.length; i++) {
      if (i % WIDEST_WINDOW == 0 && ids.length >= FEWEST_PREFETCHED) {
        prefetch(Arrays.copyOfRange(ids, i, Math.min(i + WIDEST_WINDOW, ids.length)));
      }
      visitor.accept(read(ids[i], record));
    }
  }

  /** As {@link #forEach}, for a visitor that keeps no record. */
  void skim(long[] ids, Consumer<RecordCursor> visitor) {
    skimming = true;
    try {
      moveThrough(ids, new RecordCursor(), visitor);
    } finally {
      skimming = false;
    }
  }

  /** Empties the set, reading {@code step} records at a time. All of them must exist. */
  public void drain(IdSet unread, int step, Consumer<ObjectRecord> visitor) {
    while (!unread.isEmpty()) {
      forEach(unread.take(step), visitor);
    }
  }

  /** Reads a record that must exist. If it is missing or damaged, the store is corrupt. */
  public ObjectRecord read(long id) {
    return ObjectRecord.checked(id, find(id));
  }

  /** As {@link #read(long)}, but moves a cursor to the record. */
  public RecordCursor read(long id, RecordCursor record) {
    int index = locate(id);
    if (index < 0) {
      throw ObjectRecord.missing(id);
    }
    long span = spans.get(index);
    return record.onChecked(id, cached.get(index), (int) (span >>> Integer.SIZE), (int) span);
  }

  public byte @Nullable [] find(long id) {
    int index = locate(id);
    if (index < 0) {
      return null;
    }
    byte[] array = cached.get(index);
    int offset = (int) (spans.get(index) >>> Integer.SIZE);
    int length = (int) spans.get(index);
    return array.length == length ? array : Arrays.copyOfRange(array, offset, offset + length);
  }

  private int locate(long id) {
    int index = indexOf(id);
    if (index < 0) {
      load(id);
      index = indexOf(id);
    }
    return index;
  }

  private void load(long id) {
    boolean near = Math.abs(id - lastMiss) <= 2L * window + 2;
    window = near ? Math.min(window * 2, WIDEST_WINDOW) : Math.max(window / 4, 1);
    long from = id > lastMiss ? id : Math.max(id - window + 1, 0);
    lastMiss = id;
    forget();
    if (window >= FEWEST_PREFETCHED) {
      readsAhead = true;
      storage.scanRecords(from, from + window, receiver);
    }
    if (indexOf(id) < 0) {
      forget();
      storage.readRecords(new long[] {id}, receiver);
    }
  }

  private boolean remember(long id, byte[] array, int offset, int length) {
    cachedIds.add(id);
    cached.add(array);
    spans.add((long) offset << Integer.SIZE | length);
    cachedBytes += length;
    boolean hasRoom = cachedBytes < MOST_CACHED_BYTES;
    if (readsAhead && (length >= LARGE_BYTES || (!hasRoom && id < lastMiss))) {
      window = 1;
      return false;
    }
    return hasRoom;
  }

  void forget() {
    cachedIds.clear();
    cached.clear();
    spans.clear();
    cachedBytes = 0;
    sharedBytes = 0;
    readsAhead = false;
    cursor = 0;
  }

  private boolean hasAll(long[] ids) {
    if (indexOf(ids[0]) < 0 || indexOf(ids[ids.length - 1]) < 0) {
      return false;
    }
    return !hasGaps() || Arrays.stream(ids).allMatch(id -> indexOf(id) >= 0);
  }

  private boolean hasGaps() {
    return cachedIds.get(cached.size() - 1) - cachedIds.get(0) >= cached.size();
  }

  private int indexOf(long id) {
    if (cursor < cached.size() && cachedIds.get(cursor) == id) {
      return cursor++;
    }
    int index = cachedIds.binarySearch(id);
    if (index >= 0) {
      cursor = index + 1;
    }
    return index;
  }

  private final class Receiver implements PersistenceManager.RecordVisitor {
    @Override
    public boolean visit(long id, byte[] record) {
      return remember(id, record, 0, record.length);
    }

    @Override
    public boolean visitShared(long id, byte[] array, int offset, int length) {
      if (cached.isEmpty() || cached.get(cached.size() - 1) != array) {
        if (sharedBytes >= MOST_CACHED_BYTES) {
          return visit(id, Arrays.copyOfRange(array, offset, offset + length));
        }
        sharedBytes += array.length;
      }
      return remember(id, array, offset, length);
    }

    @Override
    public boolean skims() {
      return skimming;
    }
  }
}
