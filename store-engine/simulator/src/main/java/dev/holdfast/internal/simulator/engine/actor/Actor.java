package dev.holdfast.internal.simulator.engine.actor;

/** Somebody who uses the service, one call at a time. Others run in the middle of its calls. */
public interface Actor {
  /** Does one thing, chosen by chance. */
  void act();

  /** The service has stopped and started again. */
  default void restarted() {}

  /** Lets go of all that it would hold only for a while, so that garbage is well defined. */
  default void settle() {}

  /** Goes away without a word, as far as it can. */
  default void leave() {}
}
