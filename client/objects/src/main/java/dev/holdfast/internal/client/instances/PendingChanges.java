package dev.holdfast.internal.client.instances;

import dev.holdfast.runtime.Enhanced;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a transaction has touched for writing. It keeps those instances alive. Not thread-safe. */
public final class PendingChanges {
  private final List<Enhanced> objects = new ArrayList<>();
  private final Map<String, @Nullable Object> roots = new LinkedHashMap<>();
  private final Map<Long, Map<String, Long>> increments = new LinkedHashMap<>();
  private final IdentityHashMap<Enhanced, Boolean> pins = new IdentityHashMap<>();
  private boolean merges = true;

  /** By object: true to pin it, false to unpin it. Not a copy. */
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

  /** Not a copy. */
  public List<Enhanced> objects() {
    return objects;
  }

  /** Not a copy. A null value removes the root. */
  public Map<String, @Nullable Object> roots() {
    return roots;
  }

  /** By id and field. */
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
