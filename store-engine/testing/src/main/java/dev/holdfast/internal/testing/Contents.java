package dev.holdfast.internal.testing;

import dev.holdfast.internal.store.spi.RecordChanges;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Records and entries in memory. Its arrays are never changed in place. Not thread-safe. */
final class Contents {
  final NavigableMap<Long, byte[]> records = new TreeMap<>();
  final NavigableMap<String, byte[]> entries = new TreeMap<>();
  private long sizeBytes;

  /** Applies a batch, and returns the batch that takes it back. */
  WriteBatch apply(WriteBatch batch) {
    WriteBatch undo = new WriteBatch();
    RecordChanges changes = batch.records();
    for (int i = 0; i < changes.size(); i++) {
      setRecord(changes.id(i), changes.isDeletion(i) ? null : changes.record(i).clone(), undo);
    }
    batch.entries().forEach((key, value) -> setEntry(key, value.clone(), undo));
    batch.deletedEntries().forEach(key -> setEntry(key, null, undo));
    return undo;
  }

  Contents copy() {
    Contents copy = new Contents();
    copy.records.putAll(records);
    copy.entries.putAll(entries);
    copy.sizeBytes = sizeBytes;
    return copy;
  }

  long sizeBytes() {
    return sizeBytes;
  }

  private void setRecord(long id, byte @Nullable [] record, WriteBatch undo) {
    byte[] old = set(records, id, record);
    if (old == null) {
      undo.deleteRecord(id);
    } else {
      undo.putRecord(id, old);
    }
  }

  private void setEntry(String key, byte @Nullable [] value, WriteBatch undo) {
    byte[] old = set(entries, key, value);
    if (old == null) {
      undo.deleteEntry(key);
    } else {
      undo.putEntry(key, old);
    }
  }

  private <K> byte @Nullable [] set(Map<K, byte[]> map, K key, byte @Nullable [] value) {
    byte[] old = value == null ? map.remove(key) : map.put(key, value);
    sizeBytes += (value == null ? 0 : value.length) - (old == null ? 0 : old.length);
    return old;
  }
}
