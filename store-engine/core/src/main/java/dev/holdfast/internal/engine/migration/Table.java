package dev.holdfast.internal.engine.migration;

import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.StoreException;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The records or the entries of any storage, so that one piece of code copies both. */
sealed interface Table<K extends Comparable<K>> {
  /** Reads what follows a key, or from the start, into a page. */
  void scan(PersistenceManager storage, @Nullable K after, Page<K> page);

  /** Reads those of the ascending keys that exist into a page, until that is full. */
  void read(PersistenceManager storage, List<K> keys, Page<K> page);

  /** Puts a value, or deletes the key if there is none. */
  void set(WriteBatch batch, K key, byte @Nullable [] value);

  boolean isTouched(Touched touched, K key);

  String describe(K key);

  default Page<K> pageAfter(PersistenceManager storage, @Nullable K after) {
    Page<K> page = new Page<>();
    scan(storage, after, page);
    return page;
  }

  default Page<K> pageOf(PersistenceManager storage, List<K> keys) {
    Page<K> page = new Page<>();
    read(storage, keys, page);
    return page;
  }

  /** By id. */
  record OfRecords() implements Table<Long> {
    @Override
    public void scan(PersistenceManager storage, @Nullable Long after, Page<Long> page) {
      storage.scanRecords(after == null ? 0 : after + 1, IdSet.ID_LIMIT, page::add);
    }

    @Override
    public void read(PersistenceManager storage, List<Long> ids, Page<Long> page) {
      storage.readRecords(ids.stream().mapToLong(Long::longValue).toArray(), page::add);
    }

    @Override
    public void set(WriteBatch batch, Long id, byte @Nullable [] record) {
      if (record == null) {
        batch.deleteRecord(id);
      } else {
        batch.putRecord(id, record);
      }
    }

    @Override
    public boolean isTouched(Touched touched, Long id) {
      return touched.hasId(id);
    }

    @Override
    public String describe(Long id) {
      return "the record of object " + id;
    }
  }

  /** By key. */
  record OfEntries() implements Table<String> {
    @Override
    public void scan(PersistenceManager storage, @Nullable String after, Page<String> page) {
      // No key has a character below the space.
      storage.scanEntries(after == null ? "" : after + " ", Entries.END, page::add);
    }

    @Override
    public void read(PersistenceManager storage, List<String> keys, Page<String> page) {
      for (String key : keys) {
        byte[] value = storage.readEntry(key);
        if (value != null && !page.add(key, value)) {
          return;
        }
      }
    }

    @Override
    public void set(WriteBatch batch, String key, byte @Nullable [] value) {
      if (value == null) {
        batch.deleteEntry(key);
      } else {
        batch.putEntry(key, value);
      }
    }

    @Override
    public boolean isTouched(Touched touched, String key) {
      return touched.hasKey(key);
    }

    @Override
    public String describe(String key) {
      return "the entry " + StoreException.quote(key);
    }
  }
}
