package dev.holdfast.internal.engine.migration;

import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** As many values as suit one batch. Not thread-safe. */
final class CopyPage<K extends Comparable<K>> {
  static final int MOST_VALUES = 4_096;
  private static final int MOST_BYTES = 4 << 20;

  private final NavigableMap<K, byte[]> values = new TreeMap<>();
  private long bytes;

  /** Returns whether there is room for more. */
  boolean add(K key, byte[] value) {
    values.put(key, value);
    bytes += value.length;
    return cutAt() == null;
  }

  NavigableMap<K, byte[]> values() {
    return values;
  }

  /** The last key if the page is full, or null if nothing was left out. */
  @Nullable K cutAt() {
    return values.size() >= MOST_VALUES || bytes >= MOST_BYTES ? values.lastKey() : null;
  }
}
