package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.registration.HoldingsRecorder;
import dev.holdfast.internal.engine.registration.HoldingsRecorder.Claim;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import org.jspecify.annotations.Nullable;

/** Lets a client repeat a commit and get the first answer. Only the writer uses it. */
interface CommitKey {
  /** Returns the first answer, or null if this commit has not been made before. */
  @Nullable CommitResult recall(
      Batch batch, PreparedChanges changes, HoldingsRecorder holdingsRecorder);

  /** Returns the key under which a relay made this commit without its transaction, or this key. */
  default CommitKey asRelayed(Batch batch, ChangeSet changes) {
    return this;
  }

  /** Keeps the answer. {@code claim} is null unless a registered client commits. */
  void remember(
      Batch batch, CommitResult result, long firstId, @Nullable Claim claim, long nowMillis);

  /** Remembers that exactly these changes were refused under this key. */
  default void rememberRefusal(Batch batch, long nowMillis) {}

  default void checkNotRefused(Batch batch) {}
}
