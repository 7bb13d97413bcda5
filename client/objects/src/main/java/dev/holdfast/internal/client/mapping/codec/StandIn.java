package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.store.Value;
import org.jspecify.annotations.Nullable;

/**
 * Takes the place of an element in a collection, where the Java value alone would not be stored as
 * it was. A collection hands out {@link #shown} instead.
 */
public abstract sealed class StandIn permits UnknownElement, KeptEntry {
  /**
   * Returns the value that the program gets for an element.
   *
   * @throws MappingException if this version of the program cannot load the element
   */
  public static @Nullable Object shown(@Nullable Object element) {
    return element instanceof StandIn standIn ? standIn.value() : element;
  }

  /** Like {@link #shown}, but returns the stand-in of an element that cannot be loaded. */
  public static @Nullable Object shownIfKnown(@Nullable Object element) {
    return element instanceof StandIn standIn && standIn.hasValue() ? standIn.value() : element;
  }

  abstract boolean hasValue();

  abstract @Nullable Object value();

  abstract Value encode(Codec codec, Encoder encoder, int depth);
}
