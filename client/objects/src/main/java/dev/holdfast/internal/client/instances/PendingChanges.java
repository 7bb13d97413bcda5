package dev.holdfast.internal.client.instances;

import dev.holdfast.runtime.Enhanced;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The changes of one transaction. Keeps the changed instances alive. Not thread-safe. */
public final class PendingChanges {
  private final List<Enhanced> objects = new ArrayList<>();
  private final Map<String, @Nullable Object> roots = new LinkedHashMap<>();
  private final Map<Long, Map<String, Long>> increments = new LinkedHashMap<>();
  private final IdentityHashMap<Enhanced, Boolean> pins = new IdentityHashMap<>();
  private boolean merges = true;

  /** The objects to pin (true) or unpin (false). Not a copy. */
  public IdentityHashMap<Enhanced, Boolean> pins() {
    return pins;
  }

  public void forbidMerging() {
    merges = false;
  }

  public boolean merges() {
    return merges;
  }

  void add(Enhanced object) {
    objects.add(object);
  }

  /** The objects that were written to. Not a copy. */
  public List<Enhanced> objects() {
    return objects;
  }

  /** The new values of roots, where null removes a root. Not a copy. */
  public Map<String, @Nullable Object> roots() {
    return roots;
  }

  /** The amounts to add, by object id and field name. */
  public Map<Long, Map<String, Long>> increments() {
    return increments;
  }

  void increment(ObjectState state, String field, long amount) {
    increments
        .computeIfAbsent(state.id, id -> new HashMap<>())
        .merge(field, amount, CounterArithmetic::add);
  }

  long incrementOf(ObjectState state, String field) {
    return increments.getOrDefault(state.id, Map.of()).getOrDefault(field, 0L);
  }

  public boolean isEmpty() {
    return objects.isEmpty() && roots.isEmpty() && increments.isEmpty() && pins.isEmpty();
  }

  public void clear() {
    objects.clear();
    roots.clear();
    increments.clear();
    pins.clear();
    merges = true;
  }
}
