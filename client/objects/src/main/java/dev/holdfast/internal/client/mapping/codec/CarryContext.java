package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.store.Value;
import org.jspecify.annotations.Nullable;

/** A commit, as the {@link UnknownPartCarrier} sees it. */
public interface CarryContext {
  /**
   * For each element of a list that the commit has just encoded, returns the index of the stored
   * element that it is or has replaced, or a negative number if it was inserted. Returns null if
   * that was not recorded.
   */
  int @Nullable [] originsOf(Value list, int storedSize);

  /** Notes that the commit stores more than the Java value has, so that it must be loaded again. */
  void noteCarried();

  /** Whether the commit goes to the store that has these codecs. */
  boolean uses(@Nullable Codecs codecs);
}
