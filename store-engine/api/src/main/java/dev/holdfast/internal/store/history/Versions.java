package dev.holdfast.internal.store.history;

import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * One page of the kept versions of an object, newest first.
 *
 * @param next the {@code before} that asks for the next page; empty on the last
 */
public record Versions(String type, List<Version> versions, OptionalLong next) {
  /**
   * The fields that the commit {@code seq} gave the object.
   *
   * @param commit null if that commit is older than the window
   */
  public record Version(long seq, @Nullable LoggedCommit commit, Map<String, Value> fields) {}
}
