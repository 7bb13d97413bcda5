package dev.holdfast.internal.client.cache;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Records by id, within a bound. It has two generations, and drops the older when the younger is
 * full: close to least-recently-used, for the price of a plain map. Not thread-safe.
 */
public final class RecordMap {
  private final long generationBytes;
  private Generation young = new Generation();
  private Generation old = new Generation();

  public RecordMap(long bytes) {
    generationBytes = bytes / 2;
  }

  public @Nullable Cached get(long id) {
    Cached found = young.get(id);
    if (found == null) {
      found = old.get(id);
      if (found != null) {
        put(found);
      }
    }
    return found;
  }

  /** As {@link #get}, without counting as a use. */
  @Nullable Cached peek(long id) {
    Cached found = young.get(id);
    return found == null ? old.get(id) : found;
  }

  public void put(Cached record) {
    if (young.bytes >= generationBytes) {
      age();
    }
    young.put(record);
  }

  void remove(long id) {
    young.remove(id);
    old.remove(id);
  }

  /** Drops what was not used since the last call. */
  public void age() {
    old = young;
    young = new Generation();
  }

  /** The older generation first. */
  public List<Cached> all() {
    List<Cached> all = new ArrayList<>();
    old.addTo(all);
    all.removeIf(record -> young.get(record.id()) != null);
    young.addTo(all);
    return all;
  }

  /** Ids are dense, so neighbours share a page, and a record needs no entry of its own. */
  private static final class Generation {
    private static final int PAGE_BITS = 6;
    private static final int PAGE_SLOTS = 1 << PAGE_BITS;
    private static final int PAGE_WEIGHT = 336;

    private final Map<Long, @Nullable Cached[]> pages = new HashMap<>();
    private long lastNumber = -1;
    private @Nullable Cached @Nullable [] lastPage;
    private long bytes;

    @Nullable Cached get(long id) {
      @Nullable Cached[] page = page(id);
      return page == null ? null : page[slot(id)];
    }

    void put(Cached record) {
      @Nullable Cached[] page = page(record.id());
      if (page == null) {
        page = new Cached[PAGE_SLOTS];
        pages.put(lastNumber, page);
        lastPage = page;
        bytes += PAGE_WEIGHT;
      }
      Cached replaced = page[slot(record.id())];
      page[slot(record.id())] = record;
      bytes += record.weight() - (replaced == null ? 0 : replaced.weight());
    }

    void remove(long id) {
      @Nullable Cached[] page = page(id);
      if (page != null) {
        page[slot(id)] = null;
      }
    }

    void addTo(List<Cached> all) {
      for (@Nullable Cached[] page : pages.values()) {
        for (Cached record : page) {
          if (record != null) {
            all.add(record);
          }
        }
      }
    }

    private @Nullable Cached @Nullable [] page(long id) {
      if (id >>> PAGE_BITS != lastNumber) {
        lastNumber = id >>> PAGE_BITS;
        lastPage = pages.get(lastNumber);
      }
      return lastPage;
    }

    private static int slot(long id) {
      return (int) id & (PAGE_SLOTS - 1);
    }
  }
}
