package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.peer.Stubs;
import dev.holdfast.internal.engine.state.RequestChecks;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Gets a request to commit ready for the writer, on the client's thread. Thread-safe. */
final class CommitRequests {
  private final Store store;
  private final Commit.Parts commitParts;
  private final Stubs stubs;
  private final RecoveredCommitResults recoveredResults;

  /** The empty staging of every commit that has no transaction. */
  private final Staging nothingStaged;

  CommitRequests(Commit.Parts commitParts, Writer writer, Stubs stubs) {
    this.store = commitParts.store();
    this.commitParts = commitParts;
    this.stubs = stubs;
    this.recoveredResults = new RecoveredCommitResults(store);
    this.nothingStaged = new Staging(store, writer, 0);
  }

  PreparedChanges prepare(ChangeSet changes) {
    // The term is checked later, since a repeat must get its answer also after a restart.
    store.header().checkEpoch(changes.epoch());
    return new PreparedChanges(changes, store.names());
  }

  Commit unstagedCommit(ChangeSet changes, @Nullable String key) {
    PreparedChanges prepared = prepare(changes);
    nothingStaged.checkLabels(prepared);
    return commitOf(prepared, keyOf(key, "", changes));
  }

  Commit commitOf(PreparedChanges prepared, @Nullable CommitKey key) {
    return new Commit(commitParts, prepared, nothingStaged, OptionalLong.empty(), key);
  }

  @Nullable CommitKey keyOf(@Nullable String text, String transaction, ChangeSet changes) {
    if (text == null) {
      return null;
    }
    RequestChecks.name("idempotency key", text);
    return store.settings().keyLifetime().isZero()
        ? recoveredResults.key(text)
        : new IdempotencyKey(
            text,
            ChangeSetDigest.of(transaction, changes),
            changes.uncutSince().orElse(IdempotencyKey.ANY_CUT));
  }

  CompletableFuture<CommitResult> withScions(
      PreparedChanges changes, Supplier<CompletableFuture<CommitResult>> commit) {
    Stubs.Pin pin = changes.acquire(stubs);
    try {
      return pin == null
          ? commit.get()
          : commit.get().whenComplete((result, failure) -> pin.close());
    } catch (RuntimeException | Error e) {
      try (pin) {
        throw e;
      }
    }
  }
}
