package dev.holdfast.internal.client.tracking;

import dev.holdfast.runtime.Enhanced;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The values that a transaction has got from a collection by key or position. The collections
 * inside them are covered by that use, unlike one that the program has kept from before.
 * Thread-safe.
 */
final class HandedOutParts {
  private final CollectionUse use;
  private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>(4));
  private final Deque<Object> unopened = new ArrayDeque<>(4);
  private final Set<TrackingProxy> covered = new HashSet<>(4);

  HandedOutParts(CollectionUse use) {
    this.use = use;
  }

  boolean belongsTo(CollectionUse current) {
    return use == current;
  }

  synchronized void add(@Nullable Object value) {
    if (value != null
        && !ElementValues.isScalar(value)
        && !(value instanceof Enhanced)
        && seen.add(value)) {
      unopened.push(value);
    }
  }

  synchronized boolean covers(TrackingProxy nested) {
    while (!covered.contains(nested) && !unopened.isEmpty()) {
      Object value = unopened.pop();
      TrackingProxy tracker = TrackingProxy.of(value);
      if (tracker != null) {
        covered.add(tracker);
      }
      ElementValues.partsOf(value).forEach(this::add);
    }
    return covered.contains(nested);
  }
}
