package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.indexing.QueryChecks;
import dev.holdfast.internal.engine.indexing.SetChanges;
import dev.holdfast.internal.engine.past.CommitRecorder;
import dev.holdfast.internal.engine.past.Past;
import dev.holdfast.internal.engine.registration.ChangeFeed;
import dev.holdfast.internal.engine.registration.ClientRegistry;
import dev.holdfast.internal.engine.registration.HoldingsRecorder;
import dev.holdfast.internal.engine.sets.MemberDelta;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.MissingObjectException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.query.QueryCheck;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.LongPredicate;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * One commit, as a job for the writer. It makes every check before it changes the batch.
 *
 * @param last the changes that came with the request to commit
 * @param staging the earlier changes; together with the last changes they define every label
 * @param lastStagedAt the first id of the last request's objects, if they had to be staged too
 */
record Commit(
    Parts engine,
    PreparedChanges last,
    Staging staging,
    OptionalLong lastStagedAt,
    @Nullable CommitKey key)
    implements Writer.Job<CommitResult> {
  /** What all commits of one store share. */
  record Parts(
      Store store,
      HoldingsRecorder holdingsRecorder,
      ModelDemand demand,
      ChangeFeed feed,
      Past past) {}

  /** What a commit does to existing objects, and to sets if there are any. */
  private record Effects(ObjectRewrites rewrites, @Nullable SetChanges sets) {}

  @Override
  public CommitResult addTo(Batch batch) {
    Store store = engine.store();
    HoldingsRecorder holdingsRecorder = engine.holdingsRecorder();
    CommitResult earlier = key == null ? null : key.recall(batch, last, holdingsRecorder);
    if (earlier != null) {
      return earlier;
    }
    store.checkGuard(last.changes().epoch());
    String replica = last.changes().replica();
    HoldingsRecorder.Claim claim = replica == null ? null : holdingsRecorder.claim(replica);
    engine.demand().check(Math.min(staging.model(), last.changes().modelToCheck()));
    if (holdingsRecorder.registry().missesSets(last.changes())) {
      throw ClientRegistry.outdatedRelay();
    }
    last.checkAcquired();
    long firstId = lastStagedAt.orElse(batch.nextId());
    boolean creates = lastStagedAt.isEmpty() && last.drafts().size() > 0;
    List<ChangeSet> parts = new ArrayList<>(staging.parts());
    parts.add(last.changes());
    checkUncut(batch);
    Effects effects = check(batch, parts, firstId);
    ObjectRewrites rewrites = effects.rewrites();
    SetChanges sets = effects.sets();
    if (creates
        || !rewrites.isEmpty()
        || !staging.ids().isEmpty()
        || (sets != null && sets.changesMembers())) {

      apply(batch, effects, firstId, creates);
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

  private void apply(Batch batch, Effects effects, long firstId, boolean creates) {
    SetChanges sets = effects.sets();
    CommitRecorder recorder =
        engine.past().isRecording()
            ? new CommitRecorder(engine.store(), engine.past(), batch)
            : null;
    if (recorder != null) {
      effects.rewrites().saveReplaced(recorder, last.counters());
      if (sets != null) {
        sets.forEachBlockBefore(recorder::replaces);
      }
    }
    // Staged objects have their space already.
    engine
        .store()
        .checkRoom(
            () ->
                !creates
                    && (recorder == null || recorder.isEmpty())
                    && (sets == null || !sets.addsMembers())
                    && (effects.rewrites().isEmpty() || effects.rewrites().shrink()));
    long seq = batch.commit();
    if (creates) {
      batch.create(last.drafts(), last.resolver(firstId, staging.idsOf(last.mentions())));
    }
    effects.rewrites().addTo(seq);
    staging.reveal(batch);
    if (sets != null) {
      sets.addTo();
    }
    if (recorder != null) {
      IdSet created = staging.ids().copy();
      created.addRange(firstId, creates ? batch.nextId() : firstId);
      recorder.addTo(batch, created, last.changes().provenance().or(staging.provenance()));
    }
  }

  /**
   * Checks the commit, and remembers a refusal under its key. A refusal says that no attempt with
   * the key was applied, so a delayed attempt must not pass later. A conflict of versions needs no
   * entry: a version never comes back, but a value can.
   */
  private Effects check(Batch batch, List<ChangeSet> parts, long firstId) {
    List<QueryCheck> queries = new ArrayList<>(staging.sets().queries());
    parts.forEach(part -> queries.addAll(part.queries()));
    Effects effects;
    try {
      checkExistence(batch);
      if (!queries.isEmpty()) {
        queries.forEach(new QueryChecks(engine.store(), batch, engine.feed()::writtenSince)::check);
      }
      ObjectRewrites rewrites =
          new ObjectRewrites(
              engine.store(), batch, parts, staging.ids(), label -> idOf(label, firstId));
      effects = new Effects(rewrites, setChanges(batch, rewrites, firstId));
    } catch (StoreException e) {
      boolean mayPassLater =
          e.code() != ErrorCode.CONFLICT
              || !queries.isEmpty()
              || parts.stream()
                  .flatMap(part -> part.update().stream())
                  .anyMatch(Commit::expectsValues);
      if (key != null && CommitOutcomes.isRefusal(e) && mayPassLater) {
        key.rememberRefusal(batch, engine.store().nowMillis());
      }
      throw e;
    }
    if (key != null) {
      key.checkNotRefused(batch);
    }
    return effects;
  }

  /** Returns null if no set can be concerned, so that a store without sets pays nothing. */
  private @Nullable SetChanges setChanges(Batch batch, ObjectRewrites rewrites, long firstId) {
    StagedSets staged = staging.sets();
    List<MemberChange> members = last.changes().members();
    if (members.isEmpty()
        && last.plannedMembers().bySet().isEmpty()
        && !staged.hasMembers()
        && last.newSets().isEmpty()
        && staged.created().isEmpty()
        && (rewrites.isEmpty() || !batch.hasSets())) {
      return null;
    }
    IdSet created = staged.created().copy();
    last.newSets().forEach(position -> created.add(firstId + position));
    long seq = batch.seq() + 1;
    long endId = lastStagedAt.isPresent() ? firstId : firstId + last.drafts().size();
    LongUnaryOperator resolver = last.resolver(firstId, staging.idsOf(last.mentions()));
    LongPredicate isUnstored = id -> id >= firstId && id < endId;
    return SetChanges.ofCommit(
        engine.store(),
        batch,
        new SetChanges.Input(
            created,
            lastStagedAt.isPresent()
                ? staged.deltas()
                : members.isEmpty()
                    ? last.plannedMembers().bySet()
                    : MemberLog.deltasOf(members, label -> idOf(label, firstId)),
            rewrites.records(seq),
            isUnstored.or(staging.ids()::contains),
            id -> isUnstored.test(id) ? recordOf(id, firstId, seq, resolver) : null,
            staged.prepared() != null ? staged.prepared() : last.plannedMembers().keys()));
  }

  private ObjectRecord recordOf(long id, long firstId, long seq, LongUnaryOperator resolver) {
    Draft draft = last.drafts().get((int) (id - firstId));
    draft.resolve(resolver);
    return draft.committed(id, seq);
  }

  private static boolean expectsValues(Update update) {
    return update.condition() instanceof Condition.Expect expect && !expect.fields().isEmpty();
  }

  /** This refusal needs no entry under the key, since a cut is never forgotten. */
  private void checkUncut(Batch batch) {
    Store store = engine.store();
    long since = Math.min(staging.uncutSince(), last.changes().uncutSince().orElse(Long.MAX_VALUE));
    if (store.cuts().hasCutAfter(since, batch)) {
      if (store.cuts().hasCutAfter(batch.seq())) {
        // A peer's release waits for its number, and until then no retry could name a later commit.
        CommitRecorder recorder = new CommitRecorder(store, engine.past(), batch);
        batch.commit();
        recorder.addTo(batch, new IdSet(), Provenance.NONE);
      }
      throw new CommitConflictException(
          "a reference may have been cut since commit %d; ask which objects are unlinked, and retry with a later \"uncutSince\""
              .formatted(since));
    }
  }

  /** This check and the shading at publication together make relinking safe. */
  private void checkExistence(Batch batch) {
    Store store = engine.store();
    long[] named = last.namedExceptLinksTo(batch::hasCreated);
    store.checkExist(named, staging.ids());
    if (store.hasFrozen()) {
      store.checkNotFrozen(IdSet.of(named));
    }
    last.plannedMembers().bySet().forEach(this::checkExistence);
    staging.entry().checkIntact();
  }

  private void checkExistence(long set, MemberDelta delta) {
    IdSet named = delta.added().copy();
    named.add(set);
    long missing = named.minus(engine.store().readableAmong(named)).next(0);
    if (missing >= 0) {
      throw new MissingObjectException(missing);
    }
    engine.store().checkNotFrozen(named);
  }

  private long idOf(String label, long firstId) {
    int position = last.positionOf(label);
    return position >= 0 ? firstId + position : staging.idOf(label);
  }
}
