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

  /** Makes it the newest. */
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

  /**
   * Sets every trap of the objects that this transaction reached. The others have theirs set still.
   */
  void arm(int turn) {
    for (ObjectState state = newest; state != null && state.reached == turn; state = state.older) {
      Enhanced object = state.get();
      if (object != null) {
        object.holdfastTraps(ObjectState.ALL_TRAPS);
      }
    }
  }
}
