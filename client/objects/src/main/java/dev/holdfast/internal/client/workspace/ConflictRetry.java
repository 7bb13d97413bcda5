package dev.holdfast.internal.client.workspace;

import dev.holdfast.internal.client.failure.Backoff;
import java.util.concurrent.Callable;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Runs one of a program's methods again after a conflict, for a platform that ends its
 * transactions. Calls that have conflicted take turns, and new calls wait for them, so that a few
 * attempts are enough on an object that every call changes. Thread-safe.
 */
public final class ConflictRetry {
  private final ReentrantLock turn = new ReentrantLock(true);

  /**
   * Runs work, which must leave no changes behind when it fails.
   *
   * @param isRepeatable tells whether a failure is a conflict that another attempt may avoid
   */
  public @Nullable Object run(
      int attempts, Callable<@Nullable Object> work, Predicate<Exception> isRepeatable)
      throws Exception {
    if (turn.isLocked() && Backoff.awaitTurn(turn)) {
      turn.unlock();
    }
    Backoff backoff = Backoff.forConflicts();
    boolean hasTurn = false;
    try (StreamBlobs blobs = StreamBlobs.open()) {
      for (int attempt = 1; ; attempt++) {
        blobs.beginAttempt();
        try {
          return work.call();
        } catch (Exception e) {
          if (!isRepeatable.test(e)
              || attempt >= attempts
              || Thread.currentThread().isInterrupted()) {
            throw e;
          }
        }
        hasTurn = hasTurn || Backoff.awaitTurn(turn);
        backoff.pause();
      }
    } finally {
      if (hasTurn) {
        turn.unlock();
      }
    }
  }
}
