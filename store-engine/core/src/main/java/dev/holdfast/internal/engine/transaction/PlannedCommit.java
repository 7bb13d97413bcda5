package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.indexing.PreparedKeys;
import dev.holdfast.internal.engine.registration.HoldingsRecorder;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.error.StoreException;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A commit whose changes the engine works out from a state. Its key stands for the request and not
 * for the changes, since those differ from one attempt to the next. For one call on one thread.
 */
public final class PlannedCommit {
  private final Commit.Parts engine;
  private final Writer writer;
  private final CommitRequests requests;
  private final @Nullable CommitKey key;
  private final PreparedChanges nothing;

  PlannedCommit(
      Commit.Parts engine, Writer writer, CommitRequests requests, @Nullable CommitKey key) {
    this.engine = engine;
    this.writer = writer;
    this.requests = requests;
    this.key = key;
    this.nothing = requests.prepare(ChangeSet.EMPTY);
  }

  /** Returns the first answer if the request repeats one, and otherwise runs the attempts. */
  public CommitResult once(Supplier<CommitResult> attempts) {
    CommitKey known = key;
    if (known == null) {
      return attempts.get();
    }
    Optional<CommitResult> first =
        engine.store().await(writer.submit(batch -> recall(known, batch)));
    try {
      return first.orElseGet(attempts);
    } catch (StoreException e) {
      if (!CommitOutcomes.isRefusal(e)) {
        throw e;
      }
      // A twin of this call may have committed meanwhile. If not, none may pass later.
      return engine
          .store()
          .await(
              writer.submit(
                  batch -> {
                    Optional<CommitResult> twin = recall(known, batch);
                    if (twin.isEmpty()) {
                      known.rememberRefusal(batch, engine.store().nowMillis());
                    }
                    return twin;
                  }))
          .orElseThrow(() -> e);
    }
  }

  /**
   * Commits one plan, and waits. The answer has no ids, since the caller has named no labels.
   *
   * @param counters by object, the fields whose change counts as an increment even if it sets them
   * @param check runs in the writer first, and throws if the plan no longer holds
   */
  public CommitResult attempt(
      ChangeSet changes, PlannedMembers members, Map<Long, Set<String>> counters, Runnable check) {
    PreparedChanges prepared = requests.prepare(changes);
    prepared.planMembers(members);
    prepared.planCounters(counters);
    // No condition guards members or counters, so the check must see all earlier commits.
    boolean isAlone = !members.bySet().isEmpty() || !counters.isEmpty();
    Commit commit = requests.commitOf(prepared, key == null ? null : new AttemptKey(key));
    Writer.Job<CommitResult> job =
        batch -> {
          check.run();
          return commit.addTo(batch);
        };
    long seq =
        engine
            .store()
            .await(
                requests.withScions(
                    prepared, () -> isAlone ? writer.submitAlone(job) : writer.submit(job)))
            .seq();
    return new CommitResult(seq, Map.of(), OptionalLong.empty());
  }

  /** Returns empty index keys for these new members. The caller closes them. */
  public PreparedKeys keysFor(Map<Long, IdSet> members) {
    return new PreparedKeys(engine.store(), writer, members);
  }

  private Optional<CommitResult> recall(CommitKey known, Batch batch) {
    return Optional.ofNullable(known.recall(batch, nothing, engine.holdingsRecorder()));
  }

  /** Remembers no refusal, since the next plan may pass. */
  private record AttemptKey(CommitKey key) implements CommitKey {
    @Override
    public @Nullable CommitResult recall(
        Batch batch, PreparedChanges changes, HoldingsRecorder holdingsRecorder) {
      return key.recall(batch, changes, holdingsRecorder);
    }

    @Override
    public void remember(
        Batch batch,
        CommitResult result,
        long firstId,
        HoldingsRecorder.@Nullable Claim claim,
        long nowMillis) {
      key.remember(batch, result, firstId, claim, nowMillis);
    }

    @Override
    public void checkNotRefused(Batch batch) {
      key.checkNotRefused(batch);
    }
  }
}
