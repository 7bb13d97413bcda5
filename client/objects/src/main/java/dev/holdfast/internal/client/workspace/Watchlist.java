package dev.holdfast.internal.client.workspace;

import dev.holdfast.internal.client.mapping.FieldMapping;
import java.lang.ref.ReferenceQueue;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The values that each commit compares with what is stored, because nothing tells when they change.
 * It keeps all of a write's alive, and the latest of earlier transactions. Older ones fade: they
 * are compared for as long as the JVM has not collected them. Not thread-safe.
 */
final class Watchlist {
  private static final int ARRAYS_KEPT = 1_000;
  private static final int COLLECTIONS_KEPT = 4_000;

  private record Key(long id, int field) {}

  // Apart, so that a walk over many byte arrays does not push out a collection.
  private final Map<Key, Watch> arrays = new LinkedHashMap<>();
  private final Map<Key, Watch> collections = new LinkedHashMap<>();
  private final Map<Key, Watch> faded = new LinkedHashMap<>();
  private final ReferenceQueue<Object> queue = new ReferenceQueue<>();
  private final FadedCost fadedCost = new FadedCost();
  private long bytes;
  private long fadedBytes;

  /** How many were left in pieces since the last sweep. No queue tells when those die. */
  private int inPieces;

  private boolean weakened;

  ReferenceQueue<Object> queue() {
    return queue;
  }

  @Nullable Watch find(long id, FieldMapping field) {
    if (bytes == 0 && fadedBytes == 0) {
      return null;
    }
    Key key = new Key(id, field.index());
    Watch watch = arrays.get(key);
    watch = watch != null ? watch : collections.get(key);
    return watch != null ? watch : faded.get(key);
  }

  /** Makes it the latest. */
  void add(Watch watch) {
    dropCollected();
    mapOf(watch).put(keyOf(watch), watch);
    count(watch, watch.weight());
    if (weakened) {
      watch.weaken();
    }
  }

  void remove(@Nullable Watch watch) {
    if (watch != null && mapOf(watch).remove(keyOf(watch), watch)) {
      count(watch, -watch.weight());
    }
  }

  /** A copy of those that have not faded. */
  List<Watch> latest() {
    List<Watch> latest = new ArrayList<>(arrays.values());
    latest.addAll(collections.values());
    return latest;
  }

  /** A copy. */
  List<Watch> all() {
    dropCollected();
    if (inPieces > 0) {
      sweep();
    }
    List<Watch> all = latest();
    all.addAll(faded.values());
    return all;
  }

  /** The oldest one that is beyond a bound and has not faded, or null. */
  @Nullable Watch excess(long mostBytes) {
    Watch array = excess(arrays, ARRAYS_KEPT, mostBytes);
    return array != null ? array : excess(collections, COLLECTIONS_KEPT, mostBytes);
  }

  /** Outside transactions nothing may change, so the values need not keep objects alive. */
  void weaken() {
    weakened = true;
    latest().forEach(Watch::weaken);
    dropCollected();
  }

  void strengthen() {
    if (weakened) {
      weakened = false;
      latest().forEach(Watch::strengthen);
    }
  }

  /** A commit has compared them all. Asks the JVM for a collection if that is cheaper by now. */
  void noteCompared() {
    if (fadedCost.outweighsCollectionAfter(fadedBytes)) {
      System.gc();
      sweep();
      fadedCost.collected(fadedBytes);
    }
  }

  /** The oldest does not count, or a walk along one large array would push it out at each step. */
  private @Nullable Watch excess(Map<Key, Watch> watches, int most, long mostBytes) {
    if (watches.size() <= (bytes > mostBytes ? 1 : most)) {
      return null;
    }
    Watch oldest = watches.values().iterator().next();
    return watches.size() > most || bytes - oldest.weight() > mostBytes ? oldest : null;
  }

  private void dropCollected() {
    while (queue.poll() instanceof Watch collected) {
      if (collected.isDead()) {
        remove(collected);
      } else if (++inPieces > faded.size() / 4) {
        sweep();
      }
    }
  }

  private void sweep() {
    faded.values().stream().filter(Watch::isDead).toList().forEach(this::remove);
    inPieces = 0;
  }

  private void count(Watch watch, int weight) {
    if (watch.isFaded()) {
      fadedBytes += weight;
    } else {
      bytes += weight;
    }
  }

  private Map<Key, Watch> mapOf(Watch watch) {
    if (watch.isFaded()) {
      return faded;
    }
    return watch.isCollection ? collections : arrays;
  }

  private static Key keyOf(Watch watch) {
    return new Key(watch.id, watch.field.index());
  }
}
