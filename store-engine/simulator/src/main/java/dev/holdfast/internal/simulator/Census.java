package dev.holdfast.internal.simulator;

import java.util.Arrays;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** How often each situation arose. Not thread-safe. */
public final class Census {
  private final Map<Situation, Long> counts = new EnumMap<>(Situation.class);

  public long of(Situation situation) {
    return counts.getOrDefault(situation, 0L);
  }

  void count(Situation situation) {
    counts.merge(situation, 1L, Long::sum);
  }

  void countIf(boolean arose, Situation situation) {
    if (arose) {
      count(situation);
    }
  }

  void addAll(Census other) {
    other.counts.forEach((situation, count) -> counts.merge(situation, count, Long::sum));
  }

  @Override
  public String toString() {
    return Arrays.stream(Situation.values())
        .map(
            it -> "%12d %s".formatted(of(it), it.name().toLowerCase(Locale.ROOT).replace('_', ' ')))
        .collect(Collectors.joining(System.lineSeparator()));
  }
}
