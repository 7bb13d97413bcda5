package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.registration.HoldingsRecorder;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * One commit, as a job for the writer. It makes every check before it changes the batch.
 *
 * @param last the changes that came with the request to commit
 * @param staging the earlier changes; together with the last changes they define every label
 * @param lastStagedAt the first id of the last request's objects, if they had to be staged too
 */
record Commit(
    Store store,
    HoldingsRecorder holdingsRecorder,
    ModelDemand demand,
    PreparedChanges last,
    Staging staging,
    OptionalLong lastStagedAt,
    @Nullable CommitKey key)
    implements Writer.Job<CommitResult> {
  @Override
  public CommitResult addTo(Batch batch) {
    CommitResult earlier = key == null ? null : key.recall(batch, last, holdingsRecorder);
    if (earlier != null) {
      return earlier;
    }
    store.checkGuard(last.changes().epoch());
    String replica = last.changes().replica();
    HoldingsRecorder.Claim claim = replica == null ? null : holdingsRecorder.claim(replica);
    demand.check(Math.min(staging.model(), last.changes().modelToCheck()));
    last.checkAcquired();
    long firstId = lastStagedAt.orElse(batch.nextId());
    boolean creates = lastStagedAt.isEmpty() && last.drafts().size() > 0;
    List<ChangeSet> parts = new ArrayList<>(staging.parts());
    parts.add(last.changes());
    checkUncut(batch);
    ObjectRewrites rewrites = check(batch, parts, firstId);

    if (creates || !rewrites.isEmpty() || !staging.ids().isEmpty()) {
      // Staged objects have their space already.
      store.checkRoom(() -> !creates && (rewrites.isEmpty() || rewrites.shrink()));
      long seq = batch.commit();
      if (creates) {
        batch.create(last.drafts(), last.resolver(firstId, staging.idsOf(last.mentions())));
      }
      rewrites.addTo(seq);
      staging.reveal(batch);
    }
    OptionalLong stamp = OptionalLong.empty();
    if (claim != null) {
      IdSet held = last.createdOrLinked(firstId);
      staging.addCreatedOrLinked(held);
      stamp = OptionalLong.of(claim.hold(batch, held));
      claim.holdStubs(batch, stamp.getAsLong(), staging.stubs());
      claim.holdStubs(batch, stamp.getAsLong(), last.stubsByObject(firstId));
    }
    CommitResult result = new CommitResult(batch.seq(), last.ids(firstId), stamp);
    if (key != null) {
      key.remember(batch, result, firstId, claim, store.nowMillis());
    }
    return result;
  }

  /**
   * Checks the commit, and remembers a refusal under its key. A refusal says that no attempt with
   * the key was applied, so a delayed attempt must not pass later. A conflict of versions needs no
   * entry: a version never comes back, but a value can.
   */
  private ObjectRewrites check(Batch batch, List<ChangeSet> parts, long firstId) {
    ObjectRewrites rewrites;
    try {
      checkExistence(batch);
      rewrites =
          new ObjectRewrites(store, batch, parts, staging.ids(), label -> idOf(label, firstId));
    } catch (StoreException e) {
      boolean mayPassLater =
          e.code() != ErrorCode.CONFLICT
              || parts.stream()
                  .flatMap(part -> part.update().stream())
                  .anyMatch(Commit::expectsValues);
      if (key != null && CommitOutcomes.isRefusal(e) && mayPassLater) {
        key.rememberRefusal(batch, store.nowMillis());
      }
      throw e;
    }
    if (key != null) {
      key.checkNotRefused(batch);
    }
    return rewrites;
  }

  private static boolean expectsValues(Update update) {
    return update.condition() instanceof Condition.Expect expect && !expect.fields().isEmpty();
  }

  /** This refusal needs no entry under the key, since a cut is never forgotten. */
  private void checkUncut(Batch batch) {
    long since = Math.min(staging.uncutSince(), last.changes().uncutSince().orElse(Long.MAX_VALUE));
    if (store.cuts().hasCutAfter(since, batch)) {
      if (store.cuts().hasCutAfter(batch.seq())) {
        // A peer's release waits for its number, and until then no retry could name a later commit.
        batch.commit();
      }
      throw new CommitConflictException(
          "a reference may have been cut since commit %d; ask which objects are unlinked, and retry with a later \"uncutSince\""
              .formatted(since));
    }
  }

  /** This check and the shading at publication together make relinking safe. */
  private void checkExistence(Batch batch) {
    long[] named = last.namedExceptLinksTo(batch::hasCreated);
    store.checkExist(named, staging.ids());
    if (store.hasFrozen()) {
      store.checkNotFrozen(IdSet.of(named));
    }
    staging.entry().checkIntact();
  }

  private long idOf(String label, long firstId) {
    int position = last.positionOf(label);
    return position >= 0 ? firstId + position : staging.idOf(label);
  }
}
