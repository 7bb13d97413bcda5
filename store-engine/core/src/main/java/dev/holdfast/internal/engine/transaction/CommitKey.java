package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.registration.HoldingsRecorder;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.store.commit.CommitResult;
import org.jspecify.annotations.Nullable;

/** Lets a client repeat a commit and get the first answer. Only the writer uses it. */
interface CommitKey {
  /** Returns the first answer, or null if this commit has not been made before. */
  @Nullable CommitResult recall(
      Batch batch, PreparedChanges changes, HoldingsRecorder holdingsRecorder);

  /**
   * @param replica the id of the registered client that commits, or empty
   * @param kept whether the key stays until that client acknowledges it
   */
  void remember(
      Batch batch, CommitResult result, long firstId, String replica, boolean kept, long nowMillis);

  /** Remembers that exactly these changes were refused under this key. */
  default void rememberRefusal(Batch batch, long nowMillis) {}

  default void checkNotRefused(Batch batch) {}
}
