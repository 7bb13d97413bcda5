package dev.holdfast.internal.engine.history;

import dev.holdfast.internal.engine.past.Past;
import dev.holdfast.internal.engine.past.Window;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.transaction.Transactions;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Provenance;
import org.jspecify.annotations.Nullable;

/** Takes back a commit. Thread-safe. */
record Undo(Store store, Past past, Window window, Transactions transactions) {
  CommitResult run(long seq, Provenance provenance, @Nullable String idempotencyKey) {
    throw new UnsupportedOperationException("TEMPORARY");
  }
}
