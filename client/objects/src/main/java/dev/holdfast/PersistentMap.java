package dev.holdfast;

import dev.holdfast.internal.client.collections.CollectionNode;
import dev.holdfast.internal.client.collections.MapRange;
import dev.holdfast.internal.client.mapping.codec.Ordering;
import java.util.AbstractMap;
import java.util.Comparator;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Set;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/**
 * A sorted map that is stored as a tree of objects, so that an operation reads and writes O(log n)
 * objects. It behaves like a {@link java.util.TreeMap}. It belongs to one thread at a time.
 */
@Persistent("holdfast.Map")
public final class PersistentMap<K, V extends @Nullable Object> extends AbstractMap<K, V>
    implements NavigableMap<K, V> {
  @Ordering private final @Nullable Comparator<? super K> order;
  private final CollectionNode root;

  /** Creates an empty map in the natural order of its keys. */
  public PersistentMap() {
    this(null, CollectionNode.CAPACITY);
  }

  /**
   * Creates an empty map. The order is stored with it, so it cannot be a lambda: use an enum
   * constant, a record, a persistent object, or the JDK's natural, reverse or case-insensitive
   * order.
   */
  public PersistentMap(@Nullable Comparator<? super K> order) {
    this(order, CollectionNode.CAPACITY);
  }

  /** Copies the entries into a map in the natural order of its keys. */
  public PersistentMap(Map<? extends K, ? extends V> entries) {
    this();
    putAll(entries);
  }

  /** Copies the entries into a map with the same order. */
  public PersistentMap(SortedMap<K, ? extends V> entries) {
    this(entries.comparator());
    putAll(entries);
  }

  PersistentMap(@Nullable Comparator<? super K> order, int nodeCapacity) {
    this.order = order;
    this.root = new CollectionNode(this, nodeCapacity);
  }

  @Override
  public int size() {
    return all().size();
  }

  @Override
  public boolean containsKey(Object key) {
    return root.byKey(() -> all().containsKey(key));
  }

  @Override
  public @Nullable V get(Object key) {
    return root.byKey(() -> all().get(key));
  }

  @Override
  public @Nullable V put(K key, V value) {
    return root.byKey(() -> all().put(key, value));
  }

  @Override
  public @Nullable V remove(Object key) {
    return all().remove(key);
  }

  @Override
  public void clear() {
    all().clear();
  }

  @Override
  public @Nullable Comparator<? super K> comparator() {
    return all().comparator();
  }

  @Override
  public @Nullable Entry<K, V> firstEntry() {
    return all().firstEntry();
  }

  @Override
  public @Nullable Entry<K, V> lastEntry() {
    return all().lastEntry();
  }

  @Override
  public @Nullable Entry<K, V> pollFirstEntry() {
    return all().pollFirstEntry();
  }

  @Override
  public @Nullable Entry<K, V> pollLastEntry() {
    return all().pollLastEntry();
  }

  @Override
  public K firstKey() {
    return all().firstKey();
  }

  @Override
  public K lastKey() {
    return all().lastKey();
  }

  @Override
  public @Nullable Entry<K, V> lowerEntry(K key) {
    return all().lowerEntry(key);
  }

  @Override
  public @Nullable K lowerKey(K key) {
    return all().lowerKey(key);
  }

  @Override
  public @Nullable Entry<K, V> floorEntry(K key) {
    return all().floorEntry(key);
  }

  @Override
  public @Nullable K floorKey(K key) {
    return all().floorKey(key);
  }

  @Override
  public @Nullable Entry<K, V> ceilingEntry(K key) {
    return all().ceilingEntry(key);
  }

  @Override
  public @Nullable K ceilingKey(K key) {
    return all().ceilingKey(key);
  }

  @Override
  public @Nullable Entry<K, V> higherEntry(K key) {
    return all().higherEntry(key);
  }

  @Override
  public @Nullable K higherKey(K key) {
    return all().higherKey(key);
  }

  @Override
  public NavigableMap<K, V> descendingMap() {
    return all().descendingMap();
  }

  @Override
  public NavigableMap<K, V> subMap(K from, boolean fromInclusive, K to, boolean toInclusive) {
    return all().subMap(from, fromInclusive, to, toInclusive);
  }

  @Override
  public NavigableMap<K, V> subMap(K from, K to) {
    return all().subMap(from, to);
  }

  @Override
  public NavigableMap<K, V> headMap(K to, boolean inclusive) {
    return all().headMap(to, inclusive);
  }

  @Override
  public NavigableMap<K, V> headMap(K to) {
    return all().headMap(to);
  }

  @Override
  public NavigableMap<K, V> tailMap(K from, boolean inclusive) {
    return all().tailMap(from, inclusive);
  }

  @Override
  public NavigableMap<K, V> tailMap(K from) {
    return all().tailMap(from);
  }

  @Override
  public NavigableSet<K> keySet() {
    return all().keySet();
  }

  @Override
  public NavigableSet<K> navigableKeySet() {
    return all().navigableKeySet();
  }

  @Override
  public NavigableSet<K> descendingKeySet() {
    return all().descendingKeySet();
  }

  @Override
  public Set<Entry<K, V>> entrySet() {
    return all().entrySet();
  }

  private MapRange<K, V> all() {
    return new MapRange<>(root, order);
  }
}
