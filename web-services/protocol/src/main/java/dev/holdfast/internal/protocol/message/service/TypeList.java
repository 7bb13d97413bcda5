package dev.holdfast.internal.protocol.message.service;

import dev.holdfast.internal.store.TypeCount;
import java.util.List;

/** The counts of a service's objects by type. */
public record TypeList(List<Entry> types) {
  /** The wire form of a {@link TypeCount}. */
  public record Entry(String type, long objects, long bytes, String firstId) {}

  public static TypeList of(List<TypeCount> counts) {
    return new TypeList(
        counts.stream()
            .map(it -> new Entry(it.type(), it.objects(), it.bytes(), Long.toString(it.firstId())))
            .toList());
  }
}
