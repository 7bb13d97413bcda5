package dev.holdfast.internal.engine.format;

import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Iterator;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The ids that one request created, by label. They are consecutive, so no real map is needed. */
public final class CreatedIds extends AbstractMap<String, Long> {
  private final Labels labels;
  private final long firstId;

  public CreatedIds(Labels labels, long firstId) {
    this.labels = labels;
    this.firstId = firstId;
  }

  /** Returns the id for the label at a position, from any service's answer to the request. */
  public static long at(int position, Labels labels, Map<String, Long> answer) {
    return answer instanceof CreatedIds ids && ids.labels == labels
        ? ids.firstId + position
        : Objects.requireNonNull(answer.get(labels.at(position)));
  }

  @Override
  public @Nullable Long get(@Nullable Object label) {
    int position = label instanceof String text ? labels.positionOf(text) : -1;
    return position < 0 ? null : firstId + position;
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
        return labels.size();
      }

      @Override
      public Iterator<Entry<String, Long>> iterator() {
        return IntStream.range(0, labels.size())
            .mapToObj(i -> Map.entry(labels.at(i), firstId + i))
            .iterator();
      }
    };
  }
}
