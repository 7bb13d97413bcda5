package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The open views, and the overwritten records that they still need. Guarded by the store's lock.
 *
 * <p>Views of the same commit form a generation. A before-image is kept with the newest generation
 * that can see it, and passes to the next older one when that closes. So an object that changes a
 * million times costs one image for each generation, not a million.
 */
public final class Snapshots {
  private static final long IMAGE_OVERHEAD_BYTES = 128;

  private record Image(ObjectRecord record, long version) {
    long bytes() {
      return record.bytes().length + IMAGE_OVERHEAD_BYTES;
    }
  }

  private static final class Generation {
    private final Set<View> views = new LinkedHashSet<>();
    private final Map<Long, Image> images = new HashMap<>();
    private boolean expired;
  }

  private final long limitBytes;
  private final NavigableMap<Long, Generation> generations = new TreeMap<>();

  /** Of the batch being written. A view that opens meanwhile needs these too. */
  private Map<Long, Image> inFlight = Map.of();

  private long bytes;
  private long discards;

  Snapshots(long limitBytes) {
    this.limitBytes = limitBytes;
  }

  /** The commits that open views show. */
  public NavigableSet<Long> openSeqs() {
    return generations.navigableKeySet();
  }

  /** Visits the open views, oldest first. */
  public void forEachOpen(Consumer<View> visitor) {
    generations.values().forEach(each -> each.views.forEach(visitor));
  }

  View open(Store store, StorePosition position, Holder holder) {
    View view = new View(store, position, holder);
    generations.computeIfAbsent(view.seq(), key -> new Generation()).views.add(view);
    return view;
  }

  void close(View view) {
    Generation generation = generations.get(view.seq());
    if (generation != null && generation.views.remove(view) && generation.views.isEmpty()) {
      generations.remove(view.seq());
      generation.images.values().forEach(image -> bytes -= image.bytes());
      keep(generation.images, generations.lowerEntry(view.seq()));
    }
  }

  /** The record as of an open view, of an object written since; null if it was created since. */
  @Nullable ObjectRecord imageOf(long id, long seq) {
    if (Objects.requireNonNull(generations.get(seq)).expired) {
      throw new StoreException(
          ErrorCode.EXPIRED,
          "the snapshot of seq %d has expired: over %d bytes were overwritten since; start again"
              .formatted(seq, limitBytes));
    }
    Image image = inFlight.get(id);
    for (Generation generation : generations.tailMap(seq, true).values()) {
      Image kept = generation.images.get(id);
      if (kept != null) {
        image = kept;
        break;
      }
    }
    return image != null && image.version() <= seq ? image.record() : null;
  }

  void beforeWrite(Collection<Batch.Rewrite> rewrites) {
    inFlight = new HashMap<>();
    for (Batch.Rewrite rewrite : rewrites) {
      inFlight.put(rewrite.before().id(), new Image(rewrite.before(), rewrite.beforeVersion()));
    }
  }

  void afterWrite() {
    keep(inFlight, generations.lastEntry());
    inFlight = Map.of();
  }

  void discardWrite() {
    inFlight = Map.of();
    discards++;
  }

  /** Counts the batches that were taken back; a reader may have met their records. */
  long discards() {
    return discards;
  }

  void expireOldest() {
    Iterator<Generation> oldestFirst = generations.values().iterator();
    while (bytes > limitBytes) {
      Generation generation = oldestFirst.next();
      generation.expired = true;
      generation.images.values().forEach(image -> bytes -= image.bytes());
      generation.images.clear();
    }
  }

  private void keep(Map<Long, Image> images, Map.@Nullable Entry<Long, Generation> heir) {
    if (heir == null || heir.getValue().expired) {
      return;
    }
    images.forEach(
        (id, image) -> {
          if (image.version() <= heir.getKey()
              && heir.getValue().images.putIfAbsent(id, image) == null) {
            bytes += image.bytes();
          }
        });
  }
}
