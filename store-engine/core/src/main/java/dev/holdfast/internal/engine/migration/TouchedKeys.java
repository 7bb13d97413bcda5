package dev.holdfast.internal.engine.migration;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.spi.RecordChanges;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.NavigableSet;
import java.util.TreeSet;

/** The ids and keys at which a copy may differ from its source. Thread-safe. */
final class TouchedKeys {
  private static final int MOST_KEYS = 500_000;

  /** The ids and keys that were touched up to some moment. */
  record Round(IdSet ids, NavigableSet<String> keys) {}

  private IdSet ids = new IdSet();
  private NavigableSet<String> keys = new TreeSet<>();
  private boolean overflowed;

  synchronized void note(WriteBatch batch) {
    overflowed |= keys.size() > MOST_KEYS;
    if (!overflowed) {
      RecordChanges records = batch.records();
      for (int i = 0; i < records.size(); i++) {
        ids.add(records.id(i));
      }
      keys.addAll(batch.entries().keySet());
      keys.addAll(batch.deletedEntries());
    }
  }

  synchronized boolean hasId(long id) {
    checkComplete();
    return ids.contains(id);
  }

  synchronized boolean hasKey(String key) {
    checkComplete();
    return keys.contains(key);
  }

  synchronized int keyCount() {
    return keys.size();
  }

  synchronized long size() {
    return ids.size() + keys.size();
  }

  /** Hands over all that was noted, and starts anew. */
  synchronized Round take() {
    checkComplete();
    Round round = new Round(ids, keys);
    ids = new IdSet();
    keys = new TreeSet<>();
    return round;
  }

  private void checkComplete() {
    if (overflowed) {
      throw StorageException.unavailable("the new storage does not keep up with the commits", null);
    }
  }
}
