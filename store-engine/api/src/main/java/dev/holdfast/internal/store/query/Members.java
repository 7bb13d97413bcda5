package dev.holdfast.internal.store.query;

import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * One page of the feed of memberships.
 *
 * @param stamp present if the request named a registered client
 * @param ranges by ascending set and id. Outside them, no membership has changed.
 * @param next where the next page starts, or null at the end
 */
public record Members(long seq, OptionalLong stamp, List<Range> ranges, @Nullable String next) {

  /**
   * All members of a set from the id {@code from} up to but excluding {@code to}.
   *
   * @param members ascending; empty if the last of them has left
   */
  public record Range(long set, long from, long to, List<Long> members) {}
}
