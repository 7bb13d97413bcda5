package dev.holdfast.internal.client.collections;

import dev.holdfast.internal.client.mapping.codec.StandIn;
import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Iterator;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The entries of a range of a map. */
final class MapEntries<K, V> extends AbstractSet<Map.Entry<K, V>> {
  private final MapRange<K, V> map;

  MapEntries(MapRange<K, V> map) {
    this.map = map;
  }

  @Override
  public int size() {
    return map.size();
  }

  @Override
  @SuppressWarnings({"unchecked", "NullAway"}) // only a K and a V get in
  public Iterator<Map.Entry<K, V>> iterator() {
    return map.walk(
        slot ->
            new WritingEntry<>(
                map, (K) StandIn.shown(slot.key()), (V) StandIn.shown(slot.value())));
  }

  @Override
  public boolean contains(@Nullable Object other) {
    return other instanceof Map.Entry<?, ?> entry
        && map.containsKey(entry.getKey())
        && Objects.equals(map.get(entry.getKey()), entry.getValue());
  }

  @Override
  public boolean remove(@Nullable Object other) {
    if (other instanceof Map.Entry<?, ?> entry && contains(entry)) {
      map.remove(entry.getKey());
      return true;
    }
    return false;
  }

  @Override
  public void clear() {
    map.clear();
  }

  /** An entry that writes to the map by its key, since entries move between nodes. */
  private static final class WritingEntry<K, V> extends AbstractMap.SimpleEntry<K, V> {
    private static final long serialVersionUID = 1;

    private final transient Map<K, V> map;

    WritingEntry(Map<K, V> map, K key, V value) {
      super(key, value);
      this.map = map;
    }

    @Override
    public V setValue(V value) {
      if (!map.containsKey(getKey())) {
        throw new IllegalStateException("this entry is no longer in its map");
      }
      map.put(getKey(), value);
      return super.setValue(value);
    }
  }
}
