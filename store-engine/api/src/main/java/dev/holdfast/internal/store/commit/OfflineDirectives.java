package dev.holdfast.internal.store.commit;

import dev.holdfast.store.Value;
import java.util.List;

/**
 * The part of a change set that is meant for an offline replica. It takes effect with the commit,
 * and may name new objects. Any other service ignores it, since it has all objects and merges
 * nothing.
 *
 * @param pin references to the objects to keep for offline use
 * @param merges false if any change by others to what the commit read or wrote is a conflict
 * @param uses for a commit that must not be merged, the parts of objects that it used; if there are
 *     none, it used the whole of each object that it read or wrote
 */
public record OfflineDirectives(
    List<Value> pin,
    List<Value> unpin,
    boolean merges,
    List<ValueUse> uses,
    List<ListEdits> listEdits) {
  public static final OfflineDirectives NONE = new OfflineDirectives(List.of(), List.of(), true);

  public OfflineDirectives(List<Value> pin, List<Value> unpin, boolean merges) {
    this(pin, unpin, merges, List.of(), List.of());
  }
}
