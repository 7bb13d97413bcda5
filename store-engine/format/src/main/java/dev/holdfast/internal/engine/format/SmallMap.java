package dev.holdfast.internal.engine.format;

import dev.holdfast.store.Value;
import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** A small immutable map in two arrays: far cheaper to build than a hash map, and as quick. */
public final class SmallMap extends AbstractMap<String, Value> {
  private static final int MOST_SEARCHED = 16;

  private final String[] keys;
  private final Value[] values;

  private SmallMap(String[] keys, Value[] values) {
    this.keys = keys;
    this.values = values;
  }

  /** The keys must be distinct. The arrays are not copied. */
  public static Map<String, Value> of(String[] keys, Value[] values) {
    SmallMap members = new SmallMap(keys, values);
    return keys.length <= MOST_SEARCHED
        ? members
        : Collections.unmodifiableMap(new LinkedHashMap<>(members));
  }

  /** Whether a key occurs twice. {@code members} is the map that {@link #of} made of the keys. */
  static boolean repeatsKey(String[] keys, Map<String, Value> members) {
    if (keys.length > MOST_SEARCHED) {
      return members.size() < keys.length;
    }
    // One bit for each hash spares nearly all comparisons.
    long seen = 0;
    for (int i = 0; i < keys.length; i++) {
      long bit = 1L << keys[i].hashCode();
      for (int earlier = 0; (seen & bit) != 0 && earlier < i; earlier++) {
        if (keys[earlier].equals(keys[i])) {
          return true;
        }
      }
      seen |= bit;
    }
    return false;
  }

  @Override
  public int size() {
    return keys.length;
  }

  @Override
  public @Nullable Value get(@Nullable Object key) {
    for (int i = 0; i < keys.length; i++) {
      if (keys[i].equals(key)) {
        return values[i];
      }
    }
    return null;
  }

  @Override
  public void forEach(BiConsumer<? super String, ? super Value> visitor) {
    for (int i = 0; i < keys.length; i++) {
      visitor.accept(keys[i], values[i]);
    }
  }

  @Override
  public Set<Entry<String, Value>> entrySet() {
    return new AbstractSet<>() {
      @Override
      public int size() {
        return keys.length;
      }

      @Override
      public Iterator<Entry<String, Value>> iterator() {
        return new Iterator<>() {
          private int next;

          @Override
          public boolean hasNext() {
            return next < keys.length;
          }

          @Override
          public Entry<String, Value> next() {
            if (!hasNext()) {
              throw new NoSuchElementException();
            }
            int index = next++;
            return Map.entry(keys[index], values[index]);
          }
        };
      }
    };
  }
}
