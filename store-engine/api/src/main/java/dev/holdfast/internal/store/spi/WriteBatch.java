package dev.holdfast.internal.store.spi;

import java.util.Collections;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * Puts and deletes that reach storage together. The last change to an id or key counts, and
 * deleting what is absent does nothing. Not thread-safe.
 */
public final class WriteBatch {
  private final NavigableMap<Long, byte[]> records = new TreeMap<>();
  private final NavigableSet<Long> deletedRecords = new TreeSet<>();
  private final NavigableMap<String, byte[]> entries = new TreeMap<>();
  private final NavigableSet<String> deletedEntries = new TreeSet<>();

  public WriteBatch putRecord(long id, byte[] record) {
    deletedRecords.remove(id);
    records.put(id, record);
    return this;
  }

  public WriteBatch deleteRecord(long id) {
    records.remove(id);
    deletedRecords.add(id);
    return this;
  }

  public WriteBatch putEntry(String key, byte[] value) {
    deletedEntries.remove(key);
    entries.put(key, value);
    return this;
  }

  public WriteBatch deleteEntry(String key) {
    entries.remove(key);
    deletedEntries.add(key);
    return this;
  }

  /** The records to insert or replace. */
  public NavigableMap<Long, byte[]> records() {
    return Collections.unmodifiableNavigableMap(records);
  }

  public NavigableSet<Long> deletedRecords() {
    return Collections.unmodifiableNavigableSet(deletedRecords);
  }

  /** The entries to insert or replace. */
  public NavigableMap<String, byte[]> entries() {
    return Collections.unmodifiableNavigableMap(entries);
  }

  public NavigableSet<String> deletedEntries() {
    return Collections.unmodifiableNavigableSet(deletedEntries);
  }

  public boolean isEmpty() {
    return records.isEmpty()
        && deletedRecords.isEmpty()
        && entries.isEmpty()
        && deletedEntries.isEmpty();
  }
}
