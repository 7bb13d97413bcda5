package dev.holdfast.internal.client.collections;

import dev.holdfast.internal.client.instances.TreeUse;
import dev.holdfast.internal.client.instances.TreeUse.Limit;
import dev.holdfast.internal.client.mapping.codec.StandIn;
import dev.holdfast.internal.client.mapping.codec.UnknownElement;
import dev.holdfast.internal.engine.tree.BTree;
import dev.holdfast.runtime.Enhanced;
import java.math.BigDecimal;
import java.util.AbstractMap;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A sorted tree as a map: all of it, or the part between bounds, in either direction. Bounds are
 * keys, which each operation turns into positions.
 */
@SuppressWarnings({"unchecked", "NullAway"}) // only a K and a V get in, and either may be null
public final class MapRange<K, V> extends AbstractMap<K, V> implements NavigableMap<K, V> {

  private final BTree<CollectionNode, Object> tree;
  private final @Nullable Comparator<? super K> order;

  // The bounds are in the tree's order, whatever the direction.
  private final @Nullable Limit low;
  private final @Nullable Limit high;

  /** The direction: 1 if the range ascends, and -1 if it descends. */
  private final int step;

  /** Views the whole tree. A null order means the natural order. */
  public MapRange(CollectionNode root, @Nullable Comparator<? super K> order) {
    this(new BTree<>(root, BTree.Entries.BOTH), order, null, null, 1);
  }

  private MapRange(
      BTree<CollectionNode, Object> tree,
      @Nullable Comparator<? super K> order,
      @Nullable Limit low,
      @Nullable Limit high,
      int step) {
    this.tree = tree;
    this.order = order;
    this.low = low;
    this.high = high;
    this.step = step;
  }

  @Override
  public int size() {
    TreeUse use = use();
    if (use != null) {
      use.useCount(low, high);
    }
    return Math.max(end() - start(), 0);
  }

  @Override
  public boolean containsKey(Object key) {
    return positionOf(key) >= 0;
  }

  @Override
  public V get(Object key) {
    int position = positionOf(key);
    return position < 0 ? null : (V) StandIn.shown(tree.value(position));
  }

  @Override
  public V put(K key, V value) {
    if (!admits(new Limit(key, true))) {
      throw new IllegalArgumentException("the key is outside the range of this view");
    }
    int position = lookUp(key);
    if (position >= 0) {
      return (V) tree.set(position, value);
    }
    tree.insert(~position, key, value);
    return null;
  }

  @Override
  public V remove(Object key) {
    int position = positionOf(key);
    if (position < 0) {
      return null;
    }
    V old = (V) tree.value(position);
    tree.remove(position);
    return old;
  }

  @Override
  public void clear() {
    TreeUse use = use();
    if (use != null) {
      use.useStretch(low, high);
    }
    if (low == null && high == null) {
      tree.clear();
      return;
    }
    int start = start();
    for (int position = end() - 1; position >= start; position--) {
      tree.remove(position);
    }
  }

  @Override
  public Comparator<? super K> comparator() {
    return step > 0 ? order : Collections.reverseOrder(order);
  }

  @Override
  public Entry<K, V> firstEntry() {
    return entryAt(outermost(step));
  }

  @Override
  public Entry<K, V> lastEntry() {
    return entryAt(outermost(-step));
  }

  @Override
  public Entry<K, V> pollFirstEntry() {
    return poll(outermost(step));
  }

  @Override
  public Entry<K, V> pollLastEntry() {
    return poll(outermost(-step));
  }

  @Override
  public K firstKey() {
    return requireKeyAt(outermost(step));
  }

  @Override
  public K lastKey() {
    return requireKeyAt(outermost(-step));
  }

  @Override
  public Entry<K, V> lowerEntry(K key) {
    return entryAt(nearest(new Limit(key, false), -step));
  }

  @Override
  public K lowerKey(K key) {
    return keyAt(nearest(new Limit(key, false), -step));
  }

  @Override
  public Entry<K, V> floorEntry(K key) {
    return entryAt(nearest(new Limit(key, true), -step));
  }

  @Override
  public K floorKey(K key) {
    return keyAt(nearest(new Limit(key, true), -step));
  }

  @Override
  public Entry<K, V> ceilingEntry(K key) {
    return entryAt(nearest(new Limit(key, true), step));
  }

  @Override
  public K ceilingKey(K key) {
    return keyAt(nearest(new Limit(key, true), step));
  }

  @Override
  public Entry<K, V> higherEntry(K key) {
    return entryAt(nearest(new Limit(key, false), step));
  }

  @Override
  public K higherKey(K key) {
    return keyAt(nearest(new Limit(key, false), step));
  }

  @Override
  public NavigableMap<K, V> descendingMap() {
    return new MapRange<>(tree, order, low, high, -step);
  }

  @Override
  public NavigableMap<K, V> subMap(K from, boolean fromInclusive, K to, boolean toInclusive) {
    if (Integer.signum(compare(from, to)) == step) {
      throw new IllegalArgumentException("the first key of a view cannot come after its last");
    }
    return narrow(new Limit(from, fromInclusive), new Limit(to, toInclusive));
  }

  @Override
  public NavigableMap<K, V> subMap(K from, K to) {
    return subMap(from, true, to, false);
  }

  @Override
  public NavigableMap<K, V> headMap(K to, boolean inclusive) {
    return narrow(null, new Limit(to, inclusive));
  }

  @Override
  public NavigableMap<K, V> headMap(K to) {
    return headMap(to, false);
  }

  @Override
  public NavigableMap<K, V> tailMap(K from, boolean inclusive) {
    return narrow(new Limit(from, inclusive), null);
  }

  @Override
  public NavigableMap<K, V> tailMap(K from) {
    return tailMap(from, true);
  }

  @Override
  public NavigableSet<K> keySet() {
    return navigableKeySet();
  }

  @Override
  public NavigableSet<K> navigableKeySet() {
    return new MapKeys<>(this);
  }

  @Override
  public NavigableSet<K> descendingKeySet() {
    return descendingMap().navigableKeySet();
  }

  @Override
  public Set<Entry<K, V>> entrySet() {
    return new MapEntries<>(this);
  }

  <T> Iterator<T> walk(Function<BTree.Slot<CollectionNode, Object>, T> reader) {
    return new TreeIterator<>(
        tree, start(), end(), step, reader, SeenStretch.of(tree, low, high, step));
  }

  private MapRange<K, V> narrow(@Nullable Limit from, @Nullable Limit to) {
    if ((from != null && !admits(from)) || (to != null && !admits(to))) {
      throw new IllegalArgumentException("the bound is outside the range of this view");
    }
    Limit newLow = step > 0 ? from : to;
    Limit newHigh = step > 0 ? to : from;
    return new MapRange<>(
        tree, order, newLow == null ? low : newLow, newHigh == null ? high : newHigh, step);
  }

  /** Whether a bound admits no key that the bounds of this range exclude. */
  private boolean admits(Limit bound) {
    // Refuses a key that the order cannot compare, even if the map has no other key.
    compare(bound.key(), bound.key());
    return isInside(bound, low, 1) && isInside(bound, high, -1);
  }

  private boolean isInside(Limit bound, @Nullable Limit limit, int inwards) {
    if (limit == null) {
      return true;
    }
    int side = Integer.signum(compare(bound.key(), limit.key()));
    return side == inwards || (side == 0 && (limit.isInclusive() || !bound.isInclusive()));
  }

  /** Returns a key's position, or a negative number if this range does not have the key. */
  private int positionOf(Object key) {
    return admits(new Limit(key, true)) ? lookUp(key) : -1;
  }

  private int start() {
    return low == null ? 0 : beyond(low, 1);
  }

  private int end() {
    return high == null ? tree.size() : beyond(high, -1) + 1;
  }

  /** Returns the position at which a walk in a direction starts, or -1 if the range is empty. */
  private int outermost(int direction) {
    return useWalk(
        direction > 0 ? low : high,
        clamp(direction > 0 ? 0 : Integer.MAX_VALUE, direction),
        direction);
  }

  private int nearest(Limit from, int direction) {
    return useWalk(from, clamp(beyond(from, direction), direction), direction);
  }

  /**
   * Uses the stretch that a walk has passed on its way to a position, and returns that position.
   */
  private int useWalk(@Nullable Limit from, int found, int direction) {
    TreeUse use = use();
    if (use != null) {
      Limit end = direction > 0 ? high : low;
      Limit to = found < 0 ? end : new Limit(tree.at(found).key(), true);
      use.useStretch(direction > 0 ? from : to, direction > 0 ? to : from);
    }
    return found;
  }

  private int lookUp(Object key) {
    int position = search(key);
    TreeUse use = use();
    if (use != null) {
      use.useKey(key);
    }
    return position;
  }

  private @Nullable TreeUse use() {
    return TreeUse.of(tree.root());
  }

  /** Returns the first position in this range that a walk from a position reaches, or -1. */
  private int clamp(int position, int direction) {
    int start = start();
    int end = end();
    int first = direction > 0 ? Math.max(position, start) : Math.min(position, end - 1);
    return first >= start && first < end ? first : -1;
  }

  /** Returns the first position past a bound, which may be just outside the tree. */
  private int beyond(Limit bound, int direction) {
    int found = search(bound.key());
    if (found >= 0) {
      return bound.isInclusive() ? found : found + direction;
    }
    return direction > 0 ? ~found : ~found - 1;
  }

  private int search(Object key) {
    return tree.search(other -> compare(key, other));
  }

  private int compare(Object left, Object right) {
    return compare(order, (K) left, (K) right);
  }

  /** Compares two keys. A null order means the natural order. */
  public static <K> int compare(
      @Nullable Comparator<? super K> order, @Nullable K left, @Nullable K right) {
    if (right instanceof UnknownElement unknown) {
      throw unknown.failure();
    }
    if (order != null) {
      return order.compare(left, right);
    }
    // A merge knows no declared type, so it meets keys from before and after they were widened.
    if (left instanceof Number one
        && right instanceof Number other
        && one.getClass() != other.getClass()
        && !(one instanceof Enhanced || other instanceof Enhanced)) {
      return new BigDecimal(one.toString()).compareTo(new BigDecimal(other.toString()));
    }
    return ((Comparable<Object>) left).compareTo(right);
  }

  private K keyAt(int position) {
    return position < 0 ? null : (K) StandIn.shown(tree.at(position).key());
  }

  private K requireKeyAt(int position) {
    if (position < 0) {
      throw new NoSuchElementException("the map is empty");
    }
    return keyAt(position);
  }

  private Entry<K, V> entryAt(int position) {
    if (position < 0) {
      return null;
    }
    BTree.Slot<CollectionNode, Object> slot = tree.at(position);
    return new SimpleImmutableEntry<>(
        (K) StandIn.shown(slot.key()), (V) StandIn.shown(slot.value()));
  }

  private Entry<K, V> poll(int position) {
    Entry<K, V> entry = entryAt(position);
    if (entry != null) {
      tree.remove(position);
    }
    return entry;
  }
}
