package dev.holdfast.internal.store.commit;

import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.Map;

/** A condition that an object must meet just before the commit for an {@link Update} to apply. */
public sealed interface Condition {
  Condition ALWAYS = new Expect(Map.of());

  /** The whole object is unchanged. */
  record Version(long version) implements Condition {}

  /** These fields {@linkplain Values#matches match}; null also matches an absent field. */
  record Expect(Map<String, Value> fields) implements Condition {}
}
