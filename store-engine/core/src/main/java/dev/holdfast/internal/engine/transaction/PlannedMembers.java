package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.indexing.PreparedKeys;
import dev.holdfast.internal.engine.sets.MemberDelta;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Changes of membership that the engine has worked out. They may be too many for a change set.
 *
 * @param keys their index keys, if those are stored already
 */
public record PlannedMembers(Map<Long, MemberDelta> bySet, @Nullable PreparedKeys keys) {
  static final PlannedMembers NONE = new PlannedMembers(Map.of(), null);
}
