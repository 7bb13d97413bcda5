package dev.holdfast.internal.engine.keys;

import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import java.lang.ref.SoftReference;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Reads the pages of one store's runs, and keeps some of them. The references are soft, since a
 * server has many stores. A hit takes no lock. Thread-safe.
 */
final class PageCache {

  /** When the cache is full, it drops one in so many pages. */
  private static final int DROPPED_SHARE = 8;

  /** The pages of one run. */
  @FunctionalInterface
  interface Pages {
    KeyPage get(int index, boolean keeps);
  }

  private static final class Kept extends SoftReference<KeyPage> {
    private final int bytes;

    Kept(KeyPage page) {
      super(page);
      this.bytes = page.sizeBytes();
    }
  }

  private final PersistenceManager storage;
  private final long mostBytes;

  // Guarded by this.
  private final Map<Long, AtomicReferenceArray<@Nullable Kept>> byRun = new HashMap<>();
  private long bytes;
  private int round;

  PageCache(PersistenceManager storage, long mostBytes) {
    this.storage = storage;
    this.mostBytes = mostBytes;
  }

  /** {@code known} has the run's first pages, if they are at hand. */
  synchronized Pages open(long run, int pageCount, List<KeyPage> known) {
    AtomicReferenceArray<@Nullable Kept> slots = new AtomicReferenceArray<>(pageCount);
    byRun.put(run, slots);
    for (int index = 0; index < known.size(); index++) {
      keep(run, index, known.get(index));
    }
    return (index, keeps) -> {
      Kept kept = slots.get(index);
      KeyPage page = kept == null ? null : kept.get();
      if (page == null) {
        page = read(RunStore.pageKey(run, index));
        if (keeps) {
          keep(run, index, page);
        }
      }
      return page;
    };
  }

  synchronized void forget(long run) {
    AtomicReferenceArray<@Nullable Kept> slots = byRun.remove(run);
    for (int index = 0; slots != null && index < slots.length(); index++) {
      drop(slots, index);
    }
  }

  private KeyPage read(String key) {
    byte[] stored = storage.readEntry(key);
    if (stored == null) {
      throw StorageException.corrupt(
          "the entry " + StoreException.quote(key) + " is missing", null);
    }
    Entries.open(key, stored);
    return new KeyPage(stored, stored.length - Integer.BYTES);
  }

  private synchronized void keep(long run, int index, KeyPage page) {
    AtomicReferenceArray<@Nullable Kept> slots = byRun.get(run);
    if (slots == null) {
      return;
    }
    drop(slots, index);
    slots.set(index, new Kept(page));
    bytes += page.sizeBytes();
    while (bytes > mostBytes) {
      round = (round + 1) % DROPPED_SHARE;
      for (AtomicReferenceArray<@Nullable Kept> each : byRun.values()) {
        for (int dropped = round; dropped < each.length(); dropped += DROPPED_SHARE) {
          drop(each, dropped);
        }
      }
    }
  }

  private void drop(AtomicReferenceArray<@Nullable Kept> slots, int index) {
    Kept kept = slots.getAndSet(index, null);
    bytes -= kept == null ? 0 : kept.bytes;
  }
}
