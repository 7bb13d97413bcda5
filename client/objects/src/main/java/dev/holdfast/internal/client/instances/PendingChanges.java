package dev.holdfast.internal.client.instances;

import dev.holdfast.runtime.Enhanced;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The changes of one transaction. Keeps the changed instances alive. Not thread-safe. */
public final class PendingChanges {
  private final List<Enhanced> objects = new ArrayList<>();
  private final Map<String, @Nullable Object> roots = new LinkedHashMap<>();
  private final Map<Long, Long> increments = new LinkedHashMap<>();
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

  /** The objects that were written to. Not a copy. */
  public List<Enhanced> objects() {
    return objects;
  }

  /** The new values of roots, where null removes a root. Not a copy. */
  public Map<String, @Nullable Object> roots() {
    return roots;
  }

  /** The amounts to add to counters, by object id. Not a copy. */
  public Map<Long, Long> increments() {
    return increments;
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
