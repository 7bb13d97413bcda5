package dev.holdfast.internal.client.tracking;

import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.ConcurrentModificationException;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The entries of a tracked map. Every way to an entry leads through the one iterator here. */
final class TrackedEntries<K, V> extends AbstractSet<Map.Entry<K, V>> {
  private final Set<Map.Entry<K, V>> entries;
  private final TrackingProxy tracker;

  TrackedEntries(Set<Map.Entry<K, V>> entries, TrackingProxy tracker) {
    this.entries = entries;
    this.tracker = tracker;
  }

  @Override
  public int size() {
    tracker.beforeRead();
    return entries.size();
  }

  @Override
  public boolean contains(@Nullable Object entry) {
    tracker.beforeRead();
    return entries.contains(entry);
  }

  @Override
  public Iterator<Map.Entry<K, V>> iterator() {
    tracker.beforeRead();
    Iterator<Map.Entry<K, V>> iterator = entries.iterator();
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        return iterator.hasNext();
      }

      @Override
      public Map.Entry<K, V> next() {
        return tracked(iterator.next());
      }

      @Override
      public void remove() {
        tracker.beforeWrite();
        iterator.remove();
      }
    };
  }

  private Map.Entry<K, V> tracked(Map.Entry<K, V> entry) {
    FieldBinding seen = tracker.binding();
    return new AbstractMap.SimpleEntry<>(entry) {
      @Override
      public V setValue(V value) {
        tracker.beforeWrite();
        if (seen != tracker.binding() && !isLive(entry)) {
          throw new ConcurrentModificationException("this entry is no longer in its map");
        }
        super.setValue(value);
        return entry.setValue(value);
      }
    };
  }

  /** A map that was reloaded has new entries, and a change to an old entry would be lost. */
  private boolean isLive(Map.Entry<K, V> entry) {
    return entries.stream().anyMatch(candidate -> candidate == entry);
  }
}
