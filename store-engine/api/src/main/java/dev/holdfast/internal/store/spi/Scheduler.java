package dev.holdfast.internal.store.spi;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/**
 * Where one engine's background work runs: on threads in production, and step by step on one thread
 * in a simulation.
 */
public interface Scheduler extends AutoCloseable {
  /**
   * Opens a lane. The engine has one each named {@code writer}, {@code collector}, {@code indexes}
   * and {@code timer}.
   */
  Lane lane(String name);

  /** Returns once the future is done, however it ended. A simulation runs other work meanwhile. */
  void await(CompletableFuture<?> future);

  /**
   * Waits for the running tasks, without interrupting them, and drops all others, now and later.
   */
  @Override
  void close();

  /** Runs its tasks one at a time, in the order in which they fall due. Thread-safe. */
  interface Lane {
    void schedule(Duration delay, Runnable task);

    default void execute(Runnable task) {
      schedule(Duration.ZERO, task);
    }
  }
}
