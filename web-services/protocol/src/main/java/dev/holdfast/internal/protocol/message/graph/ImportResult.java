package dev.holdfast.internal.protocol.message.graph;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The commit that an import made, and how many objects it created.
 *
 * @param unreachable how many of the new objects no root reaches; null if there are none
 * @param sets the sizes of the sets that the import was asked to make, by root; null if none
 */
public record ImportResult(
    long seq, long objects, @Nullable Long unreachable, @Nullable Map<String, Long> sets) {
  public ImportResult(long seq, long objects, @Nullable Long unreachable) {
    this(seq, objects, unreachable, null);
  }
}
