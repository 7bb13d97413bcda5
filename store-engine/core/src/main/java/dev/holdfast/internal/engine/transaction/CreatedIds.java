package dev.holdfast.internal.engine.transaction;

import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The ids of the objects that one request created: consecutive, so they need no map of their own.
 */
final class CreatedIds extends AbstractMap<String, Long> {
  private final String[] labels;
  private final Map<String, Integer> numbers;
  private final long firstId;

  /**
   * @param numbers the index of each of the labels; other keys in it have higher numbers
   */
  CreatedIds(String[] labels, Map<String, Integer> numbers, long firstId) {
    this.labels = labels;
    this.numbers = numbers;
    this.firstId = firstId;
  }

  @Override
  public @Nullable Long get(@Nullable Object label) {
    Integer number = numbers.get(label);
    return number == null || number >= labels.length ? null : firstId + number;
  }

  @Override
  public boolean containsKey(@Nullable Object label) {
    return get(label) != null;
  }

  @Override
  public Set<Entry<String, Long>> entrySet() {
    return new AbstractSet<>() {
      @Override
      public int size() {
        return labels.length;
      }

      @Override
      public Iterator<Entry<String, Long>> iterator() {
        return IntStream.range(0, labels.length)
            .mapToObj(i -> Map.entry(labels[i], firstId + i))
            .iterator();
      }
    };
  }
}
