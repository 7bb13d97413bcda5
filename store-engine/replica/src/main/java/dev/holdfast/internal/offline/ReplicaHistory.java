package dev.holdfast.internal.offline;

import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.CommitChanges;
import dev.holdfast.internal.store.history.CommitRange;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.history.HistoryWindow;
import dev.holdfast.internal.store.history.LoggedCommit;
import dev.holdfast.internal.store.history.Versions;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The history of a replica's server. A waiting commit has no number yet, and is not in it. A call
 * that changes anything pushes those commits first, so that it comes after them, as it did for the
 * program. Nothing is queued while the server is away. Thread-safe.
 */
record ReplicaHistory(HistoryServer server, OfflineReplica owner) implements History {
  @Override
  public HistoryWindow window() {
    return ask(History::window);
  }

  @Override
  public HistoryWindow keep(Duration keep) {
    return ask(history -> history.keep(keep));
  }

  @Override
  public List<LoggedCommit> commits(CommitRange range) {
    return ask(history -> history.commits(range));
  }

  @Override
  public CommitChanges changesOf(long seq, @Nullable String after, int limit) {
    return ask(history -> history.changesOf(seq, after, limit));
  }

  @Override
  public Versions versionsOf(long id, OptionalLong before, int limit) {
    return ask(history -> history.versionsOf(id, before, limit));
  }

  @Override
  public CommitResult undo(long seq, Provenance provenance, @Nullable String idempotencyKey) {
    server.prepare(owner::push);
    CommitResult result = ask(history -> history.undo(seq, provenance, idempotencyKey));
    try {
      owner.sync();
    } catch (StoreException e) {
      // The undo is made, so failing would mislead. The replica's status tells of the problem.
      System.getLogger(ReplicaHistory.class.getName())
          .log(
              System.Logger.Level.WARNING, "the undo shows after the next sync: " + e.getMessage());
    }
    return result;
  }

  @Override
  public boolean tag(String name, OptionalLong seq) {
    if (seq.isEmpty()) {
      server.prepare(owner::push);
    }
    return ask(history -> history.tag(name, seq));
  }

  @Override
  public void untag(String name) {
    ask(
        history -> {
          history.untag(name);
          return true;
        });
  }

  /** First releases the copies that the replica no longer needs, which would hold the object. */
  @Override
  public boolean erase(long id, Provenance provenance) {
    server.prepare(
        () -> {
          owner.sync();
          owner.collect();
          owner.sync();
        });
    return ask(history -> history.erase(id, provenance));
  }

  private <T> T ask(Function<History, T> call) {
    return server.ask(it -> call.apply(it.history()));
  }
}
