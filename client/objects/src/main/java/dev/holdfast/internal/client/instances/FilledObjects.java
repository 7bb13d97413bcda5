package dev.holdfast.internal.client.instances;

import dev.holdfast.runtime.Enhanced;
import org.jspecify.annotations.Nullable;

/**
 * A workspace's filled, unchanged objects, in the order of their first use in the latest
 * transaction that used them. Not thread-safe.
 */
final class FilledObjects {
  private @Nullable ObjectState oldest;
  private @Nullable ObjectState newest;
  private long bytes;

  long bytes() {
    return bytes;
  }

  @Nullable ObjectState oldest() {
    return oldest;
  }

  /** Adds the object as the newest, or moves it there. */
  void add(ObjectState state, int weight) {
    remove(state);
    state.weight = weight;
    bytes += weight;
    state.older = newest;
    if (newest == null) {
      oldest = state;
    } else {
      newest.newer = state;
    }
    newest = state;
  }

  void remove(ObjectState state) {
    if (state.weight == 0) {
      return;
    }
    if (state.older == null) {
      oldest = state.newer;
    } else {
      state.older.newer = state.newer;
    }
    if (state.newer == null) {
      newest = state.older;
    } else {
      state.newer.older = state.older;
    }
    bytes -= state.weight;
    state.weight = 0;
    state.older = null;
    state.newer = null;
  }

  /** Sets all traps of the objects that a transaction reached. Other objects still have theirs. */
  void arm(int transactionNumber) {
    for (ObjectState state = newest;
        state != null && state.reachedIn == transactionNumber;
        state = state.older) {
      Enhanced object = state.get();
      if (object != null) {
        object.holdfastTraps(ObjectState.ALL_TRAPS);
      }
    }
  }
}
