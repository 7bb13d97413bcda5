package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.registration.HoldingsRecorder;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.store.commit.CommitResult;
import org.jspecify.annotations.Nullable;

/** What lets a client repeat a commit and get the first answer. Used in the writer. */
interface CommitKey {
  /** The first answer, if this commit has been made before. */
  @Nullable CommitResult recall(
      Batch batch, PreparedChanges changes, HoldingsRecorder holdingsRecorder);

  /**
   * @param replica the one that commits, or empty
   * @param kept whether the key stays until that replica acknowledges it
   */
  void remember(
      Batch batch, CommitResult result, long firstId, String replica, boolean kept, long nowMillis);

  /** These very changes were refused under this key. */
  default void rememberRefusal(Batch batch, long nowMillis) {}

  default void checkNotRefused(Batch batch) {}
}
