package dev.holdfast.internal.client.workspace;

import dev.holdfast.internal.client.mapping.FieldMapping;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The values that each commit compares with what is stored, because nothing tells when they change.
 * It keeps all of one transaction's, and the latest of earlier ones, in case the program kept them.
 * Not thread-safe.
 */
final class Watchlist {
  static final int ARRAYS_KEPT = 1_000;
  static final int COLLECTIONS_KEPT = 4_000;

  private record Key(long id, int field) {}

  // Apart, so that a walk over many byte arrays does not push out a collection.
  private final Map<Key, Watch> arrays = new LinkedHashMap<>();
  private final Map<Key, Watch> collections = new LinkedHashMap<>();
  private long bytes;
  private boolean weakened;

  @Nullable Watch find(ObjectState state, FieldMapping field) {
    if (bytes == 0) {
      return null;
    }
    Key key = new Key(state.id, field.index());
    Watch watch = arrays.get(key);
    return watch != null ? watch : collections.get(key);
  }

  void add(Watch watch) {
    mapOf(watch).put(new Key(watch.id, watch.field.index()), watch);
    bytes += watch.weight;
    if (weakened) {
      watch.weaken();
    }
  }

  void remove(@Nullable Watch watch) {
    if (watch != null && mapOf(watch).remove(new Key(watch.id, watch.field.index()), watch)) {
      bytes -= watch.weight;
    }
  }

  /** A copy. */
  List<Watch> all() {
    List<Watch> all = new ArrayList<>(arrays.values());
    all.addAll(collections.values());
    return all;
  }

  /** The oldest one that is beyond a bound, or null. The newest of each kind always stays. */
  @Nullable Watch excess(long mostBytes) {
    if (arrays.size() > (bytes > mostBytes ? 1 : ARRAYS_KEPT)) {
      return arrays.values().iterator().next();
    }
    if (collections.size() > (bytes > mostBytes ? 1 : COLLECTIONS_KEPT)) {
      return collections.values().iterator().next();
    }
    return null;
  }

  /** Between transactions nothing may change, so the values need not keep objects alive. */
  void weaken() {
    weakened = true;
    all().forEach(Watch::weaken);
  }

  void strengthen() {
    if (weakened) {
      weakened = false;
      all().stream().filter(watch -> !watch.strengthen()).forEach(this::remove);
    }
  }

  private Map<Key, Watch> mapOf(Watch watch) {
    return watch.isCollection ? collections : arrays;
  }
}
