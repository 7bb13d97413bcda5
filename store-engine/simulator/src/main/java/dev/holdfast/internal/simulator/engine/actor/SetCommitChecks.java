package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.CommitEffect;
import dev.holdfast.internal.simulator.engine.model.IndexChecks;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.PlainIndex;
import dev.holdfast.internal.simulator.engine.model.PlainQuery;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.model.TraceWording;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.query.DuplicateKeyException;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongPredicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Judges what one commit does about sets and queries. Unlike a version, a key or an answer can come
 * back, so a refusal needs a reason at some commit since this one was first sent.
 */
final class SetCommitChecks {
  /** The objects of a refused commit get ids from here on, which no run reaches. */
  private static final long UNUSED_ID = 5_000;

  private final World world;
  private final Model model;
  private final ProposedCommit proposal;
  private final long sentAt;
  private final SmallIdSet collectedBefore;
  private final int stepObjects;

  SetCommitChecks(World world, ProposedCommit proposal) {
    this.world = world;
    this.model = world.model();
    this.proposal = proposal;
    this.sentAt = model.seq();
    this.collectedBefore = model.gone().intersection(model.setsEver());
    this.stepObjects = world.service().store().settings().stepObjects();
  }

  /** Checks the commit that the model has just applied. {@code ids} has all its labels. */
  void checkApplied(Map<String, Long> ids) {
    long before = model.seq() - 1;
    for (QueryCheck check : proposal.queries()) {
      Violation.require(
          PlainQuery.holdsAt(model, check, before),
          Violation.Kind.WRONG_ANSWER,
          () ->
              "commit "
                  + model.seq()
                  + " passed, although the answer has changed to "
                  + TraceWording.of(check.search()));
      world.countIf(check.seq() < before, Situation.QUERY_STILL_HELD);
    }
    for (ChangeSet part : proposal.parts()) {
      for (NewObject object : part.create()) {
        if (object.type().equals(IndexDefinition.SET_TYPE)) {
          model.indexes().created(Objects.requireNonNull(ids.get(object.label())), object.fields());
          world.count(
              proposal.staged().containsKey(object.label())
                  ? Situation.SET_STAGED
                  : Situation.SET_CREATED);
        }
      }
    }
    model.indexes().checkUnique();
    model.sets().forEach(set -> count(set, before));
    if (preparesKeys()) {
      world.count(Situation.KEYS_PREPARED);
      world.countIf(hasRival(before), Situation.KEYS_PREPARED_WHILE_SET_CHANGED);
    }
    ChangeSet last = proposal.last();
    world.countIf(
        proposal.parts().size() == 1
            && last.create().isEmpty()
            && last.update().isEmpty()
            && last.roots().isEmpty(),
        Situation.ONLY_MEMBERS_CHANGED);
  }

  /** Returns whether sets or queries explain the refusal. */
  boolean justify(StoreException refusal) {
    if (refusal instanceof DuplicateKeyException duplicate) {
      world.count(Situation.DUPLICATE_REFUSED);
      world.countIf(
          preparesKeys() && !isDuplicateAt(sentAt, duplicate),
          Situation.PREPARED_KEY_TAKEN_MEANWHILE);
      return atSomeCommit(seq -> isDuplicateAt(seq, duplicate));
    }
    if (refusal.code() != ErrorCode.CONFLICT) {
      return false;
    }
    if (refusal.getMessage().contains("while this transaction committed")) {
      world.count(Situation.PREPARED_KEYS_OUTDATED);
      return preparesKeys() && hasRival(model.seq());
    }
    if (refusal.getMessage().contains("would now answer differently")) {
      world.count(Situation.QUERY_CONFLICT);
      return atSomeCommit(this::hasOtherAnswerAt);
    }
    // A refusal is remembered under the key, but not its reason.
    return refusal.getMessage().contains("stay refused")
        && atSomeCommit(seq -> hasOtherAnswerAt(seq) || IndexChecks.hasDuplicate(effectAt(seq)));
  }

  private void count(long set, long before) {
    SmallIdSet was = model.members(set, before);
    SmallIdSet is = model.members(set, model.seq());
    if (!was.equals(is) && world.service().phase() == CollectorStatus.Phase.MARKING) {
      world.countIf(!is.minus(was).isEmpty(), Situation.MEMBER_ADDED_DURING_MARKING);
      world.countIf(!was.minus(is).isEmpty(), Situation.MEMBER_REMOVED_DURING_MARKING);
    }
    List<Long> rekeyed =
        was.intersection(is)
            .filter(id -> !keyOf(id, before).equals(keyOf(id, model.seq())))
            .toList();
    world.countIf(
        rekeyed.size() == 2
            && keyOf(rekeyed.get(0), before).equals(keyOf(rekeyed.get(1), model.seq()))
            && rekeyed.stream().allMatch(id -> keyOf(id, before) instanceof Value.Int)
            && model.indexes().readyIn(set).stream()
                .anyMatch(name -> name.startsWith(PlainIndex.UNIQUE_KEY.name())),
        Situation.UNIQUE_KEYS_SWAPPED);
  }

  private Value keyOf(long id, long seq) {
    return model.object(id, seq).fields().getOrDefault("k", Value.NULL);
  }

  private boolean atSomeCommit(LongPredicate reason) {
    return LongStream.rangeClosed(sentAt, model.seq()).anyMatch(reason);
  }

  private boolean hasOtherAnswerAt(long seq) {
    return proposal.queries().stream().anyMatch(check -> !PlainQuery.holdsAt(model, check, seq));
  }

  private boolean isDuplicateAt(long seq, DuplicateKeyException refusal) {
    return IndexChecks.justify(effectAt(seq), collectedBefore, refusal);
  }

  private CommitEffect effectAt(long seq) {
    Map<String, Long> ids = new HashMap<>(proposal.staged());
    proposal.last().create().forEach(object -> ids.put(object.label(), UNUSED_ID + ids.size()));
    return new CommitEffect(model, seq, proposal.parts(), ids);
  }

  private Stream<MemberChange> memberChanges() {
    return proposal.parts().stream().flatMap(part -> part.members().stream());
  }

  /** Whether a transaction adds so many of its own objects that the engine prepares their keys. */
  private boolean preparesKeys() {
    return proposal.parts().size() > 1
        && memberChanges()
                .flatMap(change -> change.add().stream())
                .filter(
                    member ->
                        !(member instanceof Value.Ref ref)
                            || proposal.staged().containsValue(ref.id()))
                .count()
            > stepObjects;
  }

  /** Whether others have changed a set that the commit adds to, since it was sent. */
  private boolean hasRival(long upTo) {
    return memberChanges()
        .anyMatch(
            change ->
                change.set() instanceof Value.Ref set
                    && model.existed(set.id(), upTo)
                    && Math.max(
                            model.membersChangedAt(set.id(), upTo),
                            model.object(set.id(), upTo).version())
                        > sentAt);
  }
}
