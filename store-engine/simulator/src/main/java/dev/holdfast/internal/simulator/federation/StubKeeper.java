package dev.holdfast.internal.simulator.federation;

import dev.holdfast.store.Value;
import java.util.List;

/** A client that stays to the end of a run, and keeps references into a peer in its own way. */
interface StubKeeper {
  void act();

  /** Returns the values that the client can still use. All that they refer to must live. */
  List<Value> usable();

  /** Ends the client's unfinished work, and syncs or reports once. */
  void settle();
}
