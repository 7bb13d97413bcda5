package dev.holdfast.internal.simulator;

import java.util.Comparator;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** How often each situation arose. Not thread-safe. */
public final class SituationCounts {
  private final Map<Enum<?>, Long> counts =
      new TreeMap<>(
          Comparator.<Enum<?>, String>comparing(it -> it.getDeclaringClass().getName())
              .thenComparingInt(Enum::ordinal));

  public long of(Enum<?> situation) {
    return counts.getOrDefault(situation, 0L);
  }

  public void count(Enum<?> situation) {
    counts.merge(situation, 1L, Long::sum);
  }

  public void countIf(boolean arose, Enum<?> situation) {
    if (arose) {
      count(situation);
    }
  }

  public void addAll(SituationCounts other) {
    other.counts.forEach((situation, count) -> counts.merge(situation, count, Long::sum));
  }

  @Override
  public String toString() {
    return counts.keySet().stream()
        .map(
            it -> "%12d %s".formatted(of(it), it.name().toLowerCase(Locale.ROOT).replace('_', ' ')))
        .collect(Collectors.joining(System.lineSeparator()));
  }
}
