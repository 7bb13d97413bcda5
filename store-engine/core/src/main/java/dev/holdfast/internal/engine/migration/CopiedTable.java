package dev.holdfast.internal.engine.migration;

import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The records or the entries of any storage, so that one piece of code copies both. */
sealed interface CopiedTable<K extends Comparable<K>> {
  /** Reads the values after a key, or from the start, into a page. */
  void scan(PersistenceManager storage, @Nullable K after, CopyPage<K> page);

  /** Reads the existing values of ascending keys into a page, until the page is full. */
  void read(PersistenceManager storage, List<K> keys, CopyPage<K> page);

  /** Puts a value, or deletes the key if there is none. */
  void set(WriteBatch batch, K key, byte @Nullable [] value);

  boolean isTouched(TouchedKeys touched, K key);

  String describe(K key);

  default CopyPage<K> pageAfter(PersistenceManager storage, @Nullable K after) {
    CopyPage<K> page = new CopyPage<>();
    scan(storage, after, page);
    return page;
  }

  default CopyPage<K> pageOf(PersistenceManager storage, List<K> keys) {
    CopyPage<K> page = new CopyPage<>();
    read(storage, keys, page);
    return page;
  }

  record OfRecords() implements CopiedTable<Long> {
    @Override
    public void scan(PersistenceManager storage, @Nullable Long after, CopyPage<Long> page) {
      storage.scanRecords(after == null ? 0 : after + 1, IdSet.ID_LIMIT, page::add);
    }

    @Override
    public void read(PersistenceManager storage, List<Long> ids, CopyPage<Long> page) {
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
    public boolean isTouched(TouchedKeys touched, Long id) {
      return touched.hasId(id);
    }

    @Override
    public String describe(Long id) {
      return "the record of object " + id;
    }
  }

  record OfEntries() implements CopiedTable<String> {
    @Override
    public void scan(PersistenceManager storage, @Nullable String after, CopyPage<String> page) {
      // No key has a character below the space.
      storage.scanEntries(after == null ? "" : after + " ", Entries.END, page::add);
    }

    @Override
    public void read(PersistenceManager storage, List<String> keys, CopyPage<String> page) {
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
    public boolean isTouched(TouchedKeys touched, String key) {
      return touched.hasKey(key);
    }

    @Override
    public String describe(String key) {
      return "the entry " + StoreException.quote(key);
    }
  }
}
