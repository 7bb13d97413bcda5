package dev.holdfast.internal.client.instances;

import dev.holdfast.internal.engine.format.IdTable;
import dev.holdfast.runtime.Enhanced;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One workspace's instances by id, held weakly. Not thread-safe. */
public final class IdentityMap {
  private static final int FEWEST_PURGED = 1_024;

  private final Consumer<ObjectState> onCollected;
  private final IdTable<ObjectState> states = new IdTable<>();
  private int purgeAt = FEWEST_PURGED;

  IdentityMap(Consumer<ObjectState> onCollected) {
    this.onCollected = onCollected;
  }

  /** Returns null if the object has no instance, or the JVM has collected the instance. */
  public @Nullable Enhanced instance(long id) {
    ObjectState state = states.get(id);
    return state == null ? null : state.get();
  }

  /** The object must have no other living instance. */
  void add(ObjectState state) {
    if (states.size() >= purgeAt) {
      dropCollected();
    }
    ObjectState replaced = states.put(state.id, state);
    if (replaced != null && replaced.refersTo(null)) {
      onCollected.accept(replaced);
    }
  }

  public void forEach(Consumer<ObjectState> visitor) {
    dropCollected();
    states.forEach(visitor);
  }

  /** An occasional pass over the table costs less than a reference queue would. */
  private void dropCollected() {
    states.replaceAll(
        state -> {
          if (!state.refersTo(null)) {
            return state;
          }
          onCollected.accept(state);
          return null;
        });
    purgeAt = Math.max(2 * states.size(), FEWEST_PURGED);
  }
}
