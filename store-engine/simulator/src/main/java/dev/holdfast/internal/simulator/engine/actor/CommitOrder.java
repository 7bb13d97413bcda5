package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.AnswerChecks;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.PlainLog;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.world.SimulatedService;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.MissingObjectException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.Value;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** Checks acknowledged commits, and puts them into the model in the order of their numbers. */
final class CommitOrder {
  private record Entry(
      ProposedCommit proposal, CommitResult result, SetCommitChecks sets, Instant sent) {}

  private final World world;
  private final Model model;

  /** The commits that wait for an earlier commit whose answer was lost, by seq. */
  private final Map<Long, Entry> early = new HashMap<>();

  CommitOrder(World world) {
    this.world = world;
    this.model = world.model();
  }

  void add(ProposedCommit proposal, CommitResult result, SetCommitChecks sets, Instant sent) {
    boolean fresh =
        result.seq() > model.seq()
            && early.put(result.seq(), new Entry(proposal, result, sets, sent)) == null;
    Violation.require(
        fresh, Violation.Kind.LOST_COMMIT, () -> "two commits have seq " + result.seq());
    applyWaiting();
  }

  void applyWaiting() {
    while (early.containsKey(model.seq() + 1)) {
      Entry next = Objects.requireNonNull(early.remove(model.seq() + 1));
      apply(next.proposal(), next.result(), next.sets());
      world
          .history()
          .log()
          .add(
              next.proposal().parts().size() > 1 ? PlainLog.Kind.STAGED : PlainLog.Kind.PLAIN,
              next.proposal().provenance(),
              next.sent(),
              world.clock().instant());
    }
  }

  /** Returns whether the model has a reason for this refusal. */
  boolean justifies(ProposedCommit proposal, StoreException refusal) {
    if (refusal instanceof MissingObjectException gone) {
      world.count(Situation.RELINK_TOO_LATE);
      return model.gone().contains(gone.id()) && proposal.named().contains(gone.id());
    }
    if (refusal instanceof CommitConflictException) {
      world.count(Situation.CONFLICT);
      return !proposal.holdsIn(model);
    }
    return false;
  }

  private void apply(ProposedCommit proposal, CommitResult result, SetCommitChecks sets) {
    Violation.require(
        proposal.holdsIn(model),
        Violation.Kind.WRONG_ANSWER,
        () -> "commit " + result.seq() + " passed a false condition");
    SmallIdSet lost = proposal.named().intersection(model.gone());
    Violation.require(
        lost.isEmpty(),
        Violation.Kind.LOST_OBJECT,
        () -> "commit " + result.seq() + " names the collected " + lost);
    AnswerChecks.checkNewIds(model, proposal.last(), result.ids());
    Map<String, Long> ids = new HashMap<>(proposal.staged());
    ids.putAll(result.ids());
    SmallIdSet linked = proposal.linked();
    SmallIdSet unreachable = linked.intersection(model.unrooted());
    model.commit(proposal.parts(), ids);
    sets.checkApplied(ids);
    ClientCopies client = proposal.client();
    if (client != null) {
      client.named(result.stamp().orElseThrow(), linked.plus(SmallIdSet.of(ids.values())));
    }
    count(proposal, unreachable);
  }

  private void count(ProposedCommit proposal, SmallIdSet unreachable) {

    world.count(proposal.staged().isEmpty() ? Situation.COMMIT : Situation.STAGED_COMMIT);
    world.countIf(
        unreachable.intersects(model.rooted())
            && world.service().phase() == CollectorStatus.Phase.MARKING,
        Situation.RELINK_DURING_MARKING);
    for (Update update : proposal.last().update()) {
      for (Value value : update.set().values()) {
        world.countIf(
            value instanceof Value.Ref ref
                && SimulatedService.partitionOf(ref.id())
                    != SimulatedService.partitionOf(update.id()),
            Situation.REFERENCE_ACROSS_PARTITIONS);
      }
    }
  }
}
