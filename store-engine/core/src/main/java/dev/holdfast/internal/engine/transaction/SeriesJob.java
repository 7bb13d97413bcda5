package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.CommitSeries;
import dev.holdfast.internal.store.commit.KeyedCommit;
import dev.holdfast.internal.store.error.StoreException;
import java.util.function.Function;

/**
 * Adds the next commits of a series to one batch, and returns how many. Each commit is prepared
 * here in the writer, since it depends on the ids and numbers that the commits before it get. The
 * job stops before a commit that refers into a peer, since the writer must not wait for scions.
 */
record SeriesJob(CommitSeries series, Function<KeyedCommit, Commit> preparer)
    implements Writer.Job<Integer> {
  /** Other clients wait for the whole batch. */
  private static final int MOST_COMMITS = 500;

  @Override
  public Integer addTo(Batch batch) {
    int added = 0;
    try {
      do {
        KeyedCommit next = series.next();
        Commit commit = preparer.apply(next);
        if (commit.last().refersToPeers()) {
          break;
        }
        CommitResult result = commit.addTo(batch);
        series.noteApplied(result, IdempotencyKey.hasMetCondition(next, batch::entry));
        added++;
      } while (series.hasNext() && added < MOST_COMMITS && !batch.isFull());
    } catch (StoreException e) {
      // The earlier commits stand. The refused one is the first of the next job, and ends the
      // series.
      if (added == 0) {
        throw e;
      }
    }
    return added;
  }
}
