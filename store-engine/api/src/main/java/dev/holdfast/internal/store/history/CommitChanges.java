package dev.holdfast.internal.store.history;

import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One page of what a commit did. The objects come first, by id, and then the memberships. An object
 * that nothing kept, and that was collected, is left out.
 *
 * @param next asks for the next page; null on the last
 */
public record CommitChanges(
    LoggedCommit commit, List<Change> changes, List<Membership> members, @Nullable String next) {
  /**
   * The fields of one object around the commit. {@code before} is null if it created the object.
   */
  public record Change(
      long id, String type, @Nullable Map<String, Value> before, Map<String, Value> after) {}

  /** Some of the members that an indexed set gained and lost. A set may have many of these. */
  public record Membership(long set, List<Long> added, List<Long> removed) {}
}
