package dev.holdfast.internal.store.history;

import java.util.OptionalLong;

/**
 * Asks for some of the commits between two numbers, both left out. They come newest first, unless
 * {@code after} is given. Then they come oldest first, and none is left out in silence.
 */
public record CommitRange(OptionalLong after, OptionalLong before, int limit) {
  public CommitRange {
    History.checkLimit(limit);
  }

  public static CommitRange latest(int limit) {
    return new CommitRange(OptionalLong.empty(), OptionalLong.empty(), limit);
  }

  public static CommitRange before(long seq, int limit) {
    return new CommitRange(OptionalLong.empty(), OptionalLong.of(seq), limit);
  }

  public static CommitRange after(long seq, int limit) {
    return new CommitRange(OptionalLong.of(seq), OptionalLong.empty(), limit);
  }
}
