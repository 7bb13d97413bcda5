package dev.holdfast;

import org.jspecify.annotations.Nullable;

/**
 * The state of one index of an {@link IndexedSet}.
 *
 * @param error why it failed, such as which two members have the same unique key
 */
public record IndexStatus(State state, @Nullable String error) {
  /** Only a ready index serves queries, and is sure to keep its keys unique. */
  public enum State {
    BUILDING,
    READY,
    FAILED
  }
}
