package dev.holdfast.internal.simulator.engine.actor;

/** A user of the service that makes one call at a time. Others run in the middle of its calls. */
public interface Actor {
  /** Does one random action. */
  void act();

  /** Is called after the service has restarted. */
  default void restarted() {}

  /** Releases everything that the actor holds only briefly, so that garbage is well defined. */
  default void settle() {}

  /** Goes away, if possible without telling the service. */
  default void leave() {}
}
