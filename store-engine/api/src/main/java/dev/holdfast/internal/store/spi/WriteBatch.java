package dev.holdfast.internal.store.spi;

import dev.holdfast.internal.store.error.StoreException;
import java.util.Collections;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Puts and deletes that reach storage together. The last change to an id or key counts, and
 * deleting an absent value does nothing. Not thread-safe.
 */
public final class WriteBatch {
  public static final int MOST_VALUE_BYTES = 64 << 20;
  private static final int MOST_KEY_LENGTH = 200;

  private final RecordChanges records = new RecordChanges();
  private final NavigableMap<String, byte[]> entries = new TreeMap<>();
  private final NavigableSet<String> deletedEntries = new TreeSet<>();

  /** Makes room for this many more records, so that the batch need not grow step by step. */
  public void expectRecords(int count) {
    records.reserve(count);
  }

  public WriteBatch putRecord(long id, byte[] record) {
    return putRecord(id, record, 0, record.length);
  }

  /** Puts a part of an array. */
  public WriteBatch putRecord(long id, byte[] array, int offset, int length) {
    records.add(id, array, offset, length);
    return this;
  }

  public WriteBatch deleteRecord(long id) {
    records.add(id, null, 0, 0);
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

  /** The changes to records, valid until the batch next changes. */
  public RecordChanges records() {
    records.sort();
    return records;
  }

  /** Returns a copy of the record that the batch puts under an id, or null. */
  public byte @Nullable [] record(long id) {
    return records.find(id);
  }

  /** The entries to insert or replace. */
  public NavigableMap<String, byte[]> entries() {
    return Collections.unmodifiableNavigableMap(entries);
  }

  public NavigableSet<String> deletedEntries() {
    return Collections.unmodifiableNavigableSet(deletedEntries);
  }

  public boolean isEmpty() {
    return records.size() == 0 && entries.isEmpty() && deletedEntries.isEmpty();
  }

  /** Refuses the ids, keys and values that {@link PersistenceManager} rules out. */
  public void checkStorable() {
    records.sort();
    for (int index = 0; index < records.size(); index++) {
      if (records.id(index) < 0) {
        throw new IllegalArgumentException("negative id " + records.id(index));
      }
      if (!records.isDeletion(index)) {
        checkLength(records.length(index));
      }
    }
    entries.forEach(
        (key, value) -> {
          checkKey(key);
          checkLength(value.length);
        });
  }

  private static void checkKey(String key) {
    boolean valid = !key.isEmpty() && key.length() <= MOST_KEY_LENGTH;
    for (int i = 0; valid && i < key.length(); i++) {
      valid = key.charAt(i) >= ' ' && key.charAt(i) <= '~';
    }
    if (!valid) {
      throw new IllegalArgumentException("invalid key " + StoreException.quote(key));
    }
  }

  private static void checkLength(int length) {
    if (length == 0 || length > MOST_VALUE_BYTES) {
      throw new IllegalArgumentException("a value of " + length + " bytes");
    }
  }
}
