package dev.holdfast.internal.testing;

import dev.holdfast.internal.store.spi.StorageException;

/** How a write to a {@link SimulatedStorage} fails: the error, and the effect of the batch. */
public record WriteFault(Cause cause, Effect effect) {
  public static WriteFault full(Effect effect) {
    return new WriteFault(Cause.FULL, effect);
  }

  public static WriteFault unavailable(Effect effect) {
    return new WriteFault(Cause.UNAVAILABLE, effect);
  }

  StorageException exception() {
    return switch (cause) {
      case FULL -> StorageException.full("the simulated disk is full", null);
      case UNAVAILABLE -> StorageException.unavailable("the simulated write failed", null);
    };
  }

  /** The error that the writer gets. */
  public enum Cause {
    FULL,
    UNAVAILABLE
  }

  /** How much of the failed batch takes effect. */
  public enum Effect {
    /** Nothing was written. */
    ABSENT,
    /** Readers see the batch, but it is not synced until {@code recover()}. */
    APPLIED,
    /** Readers see the batch, but it is not synced, and {@code recover()} takes it back. */
    APPLIED_UNTIL_RECOVERY
  }
}
