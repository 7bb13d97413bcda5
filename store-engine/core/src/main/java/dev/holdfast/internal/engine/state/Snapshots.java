package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.store.error.StoreException;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The open views, and the overwritten records that they still need. Guarded by the store's lock.
 *
 * <p>Views of the same commit form a generation. A before-image is kept with the newest generation
 * that can see it, and passes to the next older generation when that one closes. So an object that
 * changes a million times costs one image for each generation, not a million.
 */
final class Snapshots {
  private static final long IMAGE_OVERHEAD_BYTES = 128;

  private static final class Generation {
    private final Set<View> views = new LinkedHashSet<>();
    private final Map<Long, BeforeImage> images = new HashMap<>();
    private boolean expired;
  }

  private final long limitBytes;
  private final NavigableMap<Long, Generation> generations = new TreeMap<>();

  /** The images of the batch being written. A view that opens meanwhile needs them too. */
  private Map<Long, BeforeImage> inFlight = Map.of();

  private long bytes;
  private long discards;

  Snapshots(long limitBytes) {
    this.limitBytes = limitBytes;
  }

  /** The numbers of the commits that open views show. */
  NavigableSet<Long> openSeqs() {
    return generations.navigableKeySet();
  }

  /** The open views, oldest first. */
  List<View> openViews() {
    return generations.values().stream().flatMap(each -> each.views.stream()).toList();
  }

  View open(View view) {
    generations.computeIfAbsent(view.openedAt(), key -> new Generation()).views.add(view);
    return view;
  }

  void close(View view) {
    Generation generation = generations.get(view.openedAt());
    if (generation != null && generation.views.remove(view) && generation.views.isEmpty()) {
      generations.remove(view.openedAt());
      generation.images.values().forEach(image -> bytes -= bytesOf(image));
      keep(generation.images, generations.lowerEntry(view.openedAt()));
    }
  }

  /** Returns an object's record as of an open view, or null if it was created later. */
  @Nullable ObjectRecord imageOf(long id, long seq) {
    if (Objects.requireNonNull(generations.get(seq)).expired) {
      throw StoreException.expired(
          "the snapshot of seq %d has expired: over %d bytes were overwritten since; start again"
              .formatted(seq, limitBytes));
    }
    BeforeImage image = inFlight.get(id);
    for (Generation generation : generations.tailMap(seq, true).values()) {
      BeforeImage kept = generation.images.get(id);
      if (kept != null) {
        image = kept;
        break;
      }
    }
    return image != null && image.version() <= seq ? image.record() : null;
  }

  /** As {@link #imageOf}, but looks only at what the batch that is being written replaces. */
  @Nullable ObjectRecord imageInFlight(long id, long seq) {
    BeforeImage image = inFlight.get(id);
    return image != null && image.version() <= seq ? image.record() : null;
  }

  void beforeWrite(List<BeforeImage> images) {
    inFlight = new HashMap<>();
    images.forEach(image -> inFlight.put(image.record().id(), image));
  }

  void afterWrite() {
    keep(inFlight, generations.lastEntry());
    inFlight = Map.of();
  }

  void discardWrite() {
    inFlight = Map.of();
    discards++;
  }

  /** The number of discarded batches. A reader may have met their records. */
  long discards() {
    return discards;
  }

  void expireOldest() {
    Iterator<Generation> oldestFirst = generations.values().iterator();
    while (bytes > limitBytes) {
      Generation generation = oldestFirst.next();
      generation.expired = true;
      generation.images.values().forEach(image -> bytes -= bytesOf(image));
      generation.images.clear();
    }
  }

  private void keep(Map<Long, BeforeImage> images, Map.@Nullable Entry<Long, Generation> heir) {
    if (heir == null || heir.getValue().expired) {
      return;
    }
    images.forEach(
        (id, image) -> {
          if (image.version() <= heir.getKey()
              && heir.getValue().images.putIfAbsent(id, image) == null) {
            bytes += bytesOf(image);
          }
        });
  }

  private static long bytesOf(BeforeImage image) {
    return image.record().bytes().length + IMAGE_OVERHEAD_BYTES;
  }
}
