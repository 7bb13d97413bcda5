package dev.holdfast.internal.simulator.engine.actor;

/**
 * A commit that the engine composes itself, and that shows before the call which caused it ends.
 */
public interface UnannouncedCommit {
  /** Whether it is the commit that follows the model's last. */
  boolean isNext();

  /** Checks that it was allowed, and applies to the model what it must have done. */
  void apply();

  /** Whether it may be the next commit, asked once nobody else can have made that. */
  default boolean mayBeNext() {
    return false;
  }
}
