package dev.holdfast.internal.client.instances;

import dev.holdfast.runtime.Enhanced;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One workspace's instances by id, held weakly. The states are the table's own links, which saves
 * two objects for each. Not thread-safe.
 */
public final class IdentityMap {
  private static final int FIRST_CAPACITY = 64;

  private final Consumer<ObjectState> onCollected;
  private @Nullable ObjectState[] buckets = new ObjectState[FIRST_CAPACITY];
  private int size;

  IdentityMap(Consumer<ObjectState> onCollected) {
    this.onCollected = onCollected;
  }

  /** Null if there is none, or the JVM has collected it. */
  public @Nullable Enhanced instance(long id) {
    for (ObjectState state = buckets[indexOf(id)]; state != null; state = state.nextInBucket) {
      Enhanced object = state.id == id ? state.get() : null;
      if (object != null) {
        return object;
      }
    }
    return null;
  }

  void add(ObjectState state) {
    if (++size > buckets.length) {
      dropCollected();
      if (size > buckets.length / 2) {
        resize(buckets.length * 4);
      }
    }
    link(state);
  }

  void forEach(Consumer<ObjectState> visitor) {
    dropCollected();
    if (size < buckets.length / 16 && buckets.length > FIRST_CAPACITY) {
      resize(Math.max(Integer.highestOneBit(size) * 4, FIRST_CAPACITY));
    }
    for (ObjectState first : buckets) {
      for (ObjectState state = first; state != null; state = state.nextInBucket) {
        if (!state.refersTo(null)) {
          visitor.accept(state);
        }
      }
    }
  }

  /** One pass now and then costs less than a reference queue does for each object. */
  private void dropCollected() {
    for (int index = 0; index < buckets.length; index++) {
      ObjectState before = null;
      for (ObjectState state = buckets[index]; state != null; state = state.nextInBucket) {
        if (!state.refersTo(null)) {
          before = state;
          continue;
        }
        if (before == null) {
          buckets[index] = state.nextInBucket;
        } else {
          before.nextInBucket = state.nextInBucket;
        }
        size--;
        onCollected.accept(state);
      }
    }
  }

  private void link(ObjectState state) {
    int index = indexOf(state.id);
    state.nextInBucket = buckets[index];
    buckets[index] = state;
  }

  private void resize(int capacity) {
    @Nullable ObjectState[] old = buckets;
    buckets = new ObjectState[capacity];
    for (ObjectState first : old) {
      for (ObjectState state = first, next; state != null; state = next) {
        next = state.nextInBucket;
        link(state);
      }
    }
  }

  /** Neighbouring ids stay in neighbouring buckets, which suits the processor's cache. */
  private int indexOf(long id) {
    return (int) (id + (id >>> 10) * 0x9E37_79B1L) & (buckets.length - 1);
  }
}
