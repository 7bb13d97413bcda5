package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.registration.HoldingsRecorder;
import dev.holdfast.internal.engine.registration.HoldingsRecorder.Claim;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.commit.CommitResult;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The answers to commits that turned out to be written although their write failed. A client in
 * this process repeats no other commit, so it needs no stored keys. Only the writer uses it.
 */
final class RecoveredCommitResults {
  private final Store store;
  private final Map<String, CommitResult> byKey = new HashMap<>();

  RecoveredCommitResults(Store store) {
    this.store = store;
  }

  CommitKey key(String text) {
    return new CommitKey() {
      @Override
      public @Nullable CommitResult recall(
          Batch batch, PreparedChanges changes, HoldingsRecorder holdingsRecorder) {
        return byKey.get(text);
      }

      @Override
      public void remember(
          Batch batch, CommitResult result, long firstId, @Nullable Claim claim, long nowMillis) {
        long failedBefore = store.failedWrites();
        batch.onPublish(
            () -> {
              if (store.failedWrites() != failedBefore) {
                byKey.put(text, result);
              }
            });
      }
    };
  }
}
