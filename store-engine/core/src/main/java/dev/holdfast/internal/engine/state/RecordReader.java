package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.store.spi.PersistenceManager;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads records for one traversal, in as few storage calls as it can. It reads ahead while the ids
 * asked for lie close together, so that a long chain costs a scan rather than a look-up per link.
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

  private record Skimming(PersistenceManager.RecordVisitor visitor)
      implements PersistenceManager.RecordVisitor {
    @Override
    public boolean visit(long id, byte[] record) {
      return visitor.visit(id, record);
    }

    @Override
    public boolean skims() {
      return true;
    }
  }

  private final PersistenceManager storage;
  private final LongList cachedIds = new LongList();
  private final List<byte[]> cached = new ArrayList<>();
  private long cachedBytes;
  private int cursor;
  private int window = 1;
  private long lastMiss = Integer.MIN_VALUE;
  private boolean skimming;

  RecordReader(PersistenceManager storage) {
    this.storage = storage;
  }

  /** Announces the next reads: ascending, distinct ids. */
  public void prefetch(long[] ids) {
    // A few that lie close together are left to the window, which reads what follows them too.
    boolean worthwhile =
        ids.length >= FEWEST_PREFETCHED
            || (ids.length > 1 && ids[ids.length - 1] - ids[0] > WIDEST_WINDOW);
    if (worthwhile && (indexOf(ids[0]) < 0 || indexOf(ids[ids.length - 1]) < 0 || hasGaps())) {
      forget();
      storage.readRecords(ids, told(this::remember));
    }
  }

  /** Reads ascending, distinct ids, all of which must exist. */
  public void forEach(long[] ids, Consumer<ObjectRecord> visitor) {
    for (int i = 0; i < ids.length; i++) {
      if (i % WIDEST_WINDOW == 0 && ids.length >= FEWEST_PREFETCHED) {
        prefetch(Arrays.copyOfRange(ids, i, Math.min(i + WIDEST_WINDOW, ids.length)));
      }
      visitor.accept(read(ids[i]));
    }
  }

  /** As {@link #forEach}, for a visitor that keeps no record. */
  void skim(long[] ids, Consumer<ObjectRecord> visitor) {
    skimming = true;
    try {
      forEach(ids, visitor);
    } finally {
      skimming = false;
    }
  }

  /**
   * Reads ids that must all exist, taking {@code step} at a time out of the set until it is empty.
   */
  public void drain(IdSet unread, int step, Consumer<ObjectRecord> visitor) {
    while (!unread.isEmpty()) {
      forEach(unread.take(step), visitor);
    }
  }

  /** A record that must exist; if it is missing or damaged, the store is corrupt. */
  public ObjectRecord read(long id) {
    return ObjectRecord.checked(id, find(id));
  }

  public byte @Nullable [] find(long id) {
    int index = indexOf(id);
    if (index < 0) {
      load(id);
      index = indexOf(id);
    }
    return index < 0 ? null : cached.get(index);
  }

  private void load(long id) {
    boolean near = Math.abs(id - lastMiss) <= 2L * window + 2;
    window = near ? Math.min(window * 2, WIDEST_WINDOW) : Math.max(window / 4, 1);
    long from = id > lastMiss ? id : Math.max(id - window + 1, 0);
    lastMiss = id;
    forget();
    if (window >= FEWEST_PREFETCHED) {
      storage.scanRecords(from, from + window, told(this::rememberAhead));
    }
    if (indexOf(id) < 0) {
      forget();
      storage.readRecords(new long[] {id}, told(this::remember));
    }
  }

  private PersistenceManager.RecordVisitor told(PersistenceManager.RecordVisitor visitor) {
    return skimming ? new Skimming(visitor) : visitor;
  }

  private boolean rememberAhead(long id, byte[] record) {
    boolean goOn = remember(id, record) && record.length < LARGE_BYTES;
    if (record.length >= LARGE_BYTES || (!goOn && id < lastMiss)) {
      window = 1;
    }
    return goOn;
  }

  private boolean remember(long id, byte[] record) {
    cachedIds.add(id);
    cached.add(record);
    cachedBytes += record.length;
    return cachedBytes < MOST_CACHED_BYTES;
  }

  void forget() {
    cachedIds.clear();
    cached.clear();
    cachedBytes = 0;
    cursor = 0;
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
}
