package dev.holdfast.internal.store.commit;

import dev.holdfast.store.Value;
import java.util.List;

/**
 * The part of a change set that is meant for an offline replica. It takes effect with the commit,
 * and may name new objects. Any other service ignores it, since it has all objects and merges
 * nothing.
 *
 * @param pin references to the objects to keep for offline use
 * @param merges false if any change by others to an object that the commit read or wrote is a
 *     conflict
 */
public record OfflineDirectives(List<Value> pin, List<Value> unpin, boolean merges) {
  public static final OfflineDirectives NONE = new OfflineDirectives(List.of(), List.of(), true);
}
