package dev.holdfast.internal.engine.keys;

import java.util.Arrays;
import java.util.Iterator;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Puts and deletions that are not stored yet. Not thread-safe. */
public final class KeyChanges implements KeySource {

  private static final int ENTRY_OVERHEAD_BYTES = 96;

  private NavigableMap<byte[], KeyEntry> entries = new TreeMap<>(Arrays::compareUnsigned);
  private long heapBytes;

  public void put(byte[] key, byte[] value) {
    add(new KeyEntry(key, value));
  }

  public void delete(byte[] key) {
    add(new KeyEntry(key, null));
  }

  /** Takes over later changes, which must not be used again. */
  public void absorb(KeyChanges later) {
    if (entries.isEmpty()) {
      entries = later.entries;
    } else {
      entries.putAll(later.entries);
    }
    heapBytes += later.heapBytes;
  }

  public boolean isEmpty() {
    return entries.isEmpty();
  }

  public long heapBytes() {
    return heapBytes;
  }

  @Override
  public KeyCursor scan(KeyRange range, boolean descending) {
    if (entries.isEmpty()) {
      return KeyCursor.EMPTY;
    }
    NavigableMap<byte[], KeyEntry> part = entries.subMap(range.from(), true, range.to(), false);
    Iterator<KeyEntry> rest = (descending ? part.descendingMap() : part).values().iterator();
    return () -> rest.hasNext() ? rest.next() : null;
  }

  private void add(KeyEntry entry) {
    entries.put(entry.key(), entry);
    heapBytes += ENTRY_OVERHEAD_BYTES + entry.key().length;
  }
}
