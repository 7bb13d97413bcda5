package dev.holdfast.internal.client.workspace;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.store.ObjectStore;

/** What a store can do with all its objects at once. */
@FunctionalInterface
public interface Upkeep {
  /** Runs a full collection, and returns how many objects went. */
  long collect();

  /** Only an embedded store has one. */
  default ObjectStore engine() {
    throw new HoldfastException(
        "only an embedded store can do this; for a server's service, use the holdfast command");
  }
}
