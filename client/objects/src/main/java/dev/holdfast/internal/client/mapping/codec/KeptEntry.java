package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A value in a persistent collection, with a stored form that has parts that this version does not
 * know. Entries move between nodes, so comparing a node with its record would not find their place.
 */
public final class KeptEntry extends StandIn {
  private final @Nullable Object value;
  private final Value stored;

  /** The codec that has loaded the entry, and so knows its unknown parts. */
  private final Codec loader;

  /** The value that was loaded from {@link #stored}. */
  private final @Nullable Object loaded;

  /** The values that the transaction has set in entries, or null if this entry is as loaded. */
  private final @Nullable Set<Object> placed;

  KeptEntry(@Nullable Object loaded, Value stored, Codec loader) {
    this(loaded, stored, loader, loaded, null);
  }

  private KeptEntry(
      @Nullable Object value,
      Value stored,
      Codec loader,
      @Nullable Object loaded,
      @Nullable Set<Object> placed) {
    this.loader = loader;
    this.value = value;
    this.stored = stored;
    this.loaded = loaded;
    this.placed = placed;
  }

  /**
   * Returns what a node keeps when a value replaces an entry.
   *
   * @param placed the transaction's identity set of the values that it has set in entries
   */
  public static @Nullable Object replacing(
      @Nullable Object entry, @Nullable Object value, Set<Object> placed) {
    if (value == null || shownIfKnown(entry) == value) {
      return value == null ? null : entry;
    }
    if (!(value instanceof Enhanced)) {
      placed.add(value);
    }
    return entry instanceof KeptEntry kept
        ? new KeptEntry(value, kept.stored, kept.loader, kept.loaded, placed)
        : value;
  }

  @Override
  boolean hasValue() {
    return true;
  }

  @Override
  @Nullable Object value() {
    return value;
  }

  @Override
  Value encode(Codec codec, Encoder encoder, int depth) {
    Value now = codec.encode(value, encoder, depth);
    if (placed == null || value == loaded || !placed.contains(loaded)) {
      return UnknownPartCarrier.carry(loader, stored, now, encoder.carrying());
    }
    // The loaded value has moved, as in a sort. Only a record can take a constant's name along.
    if (encoder.carrying() != null
        && !(loaded instanceof Record)
        && loader.examine(stored).hasFallback()) {
      throw new ValueMismatchException(
          "it would move a constant that this version of the program lacks, and lose its name; leave that entry in its place, or update the program");
    }
    return now;
  }
}
