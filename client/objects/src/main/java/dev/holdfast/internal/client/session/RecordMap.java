package dev.holdfast.internal.client.session;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Records by id, within a bound. It has two generations, and drops the older when the younger is
 * full: close to least-recently-used, for the price of a plain map. Not thread-safe.
 */
final class RecordMap {
  private final long generationBytes;
  private Map<Long, Cached> young = new HashMap<>();
  private Map<Long, Cached> old = new HashMap<>();
  private long youngBytes;

  RecordMap(long bytes) {
    generationBytes = bytes / 2;
  }

  @Nullable Cached get(long id) {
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

  void put(Cached record) {
    if (youngBytes >= generationBytes) {
      age();
    }
    Cached replaced = young.put(record.object().id(), record);
    youngBytes += record.weight() - (replaced == null ? 0 : replaced.weight());
  }

  void remove(long id) {
    young.remove(id);
    old.remove(id);
  }

  /** Drops what was not used since the last call. */
  void age() {
    old = young;
    young = new HashMap<>();
    youngBytes = 0;
  }

  List<Cached> all() {
    List<Cached> all = new ArrayList<>(young.values());
    all.addAll(old.values());
    return all;
  }
}
