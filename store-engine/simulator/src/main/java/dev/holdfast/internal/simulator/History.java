package dev.holdfast.internal.simulator;

import dev.holdfast.internal.store.CollectorStatus;
import dev.holdfast.internal.store.CommitResult;
import dev.holdfast.internal.store.ConflictException;
import dev.holdfast.internal.store.ObjectGoneException;
import dev.holdfast.internal.store.StoreException;
import dev.holdfast.internal.store.Update;
import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** Puts acknowledged commits into the model in the order of their numbers, if they are possible. */
final class History {
  private record Entry(Proposal proposal, CommitResult result) {}

  private final World world;
  private final Model model;

  /** These wait for an earlier commit whose answer was lost. */
  private final Map<Long, Entry> early = new HashMap<>();

  History(World world) {
    this.world = world;
    this.model = world.model();
  }

  void add(Proposal proposal, CommitResult result) {
    boolean fresh =
        result.seq() > model.seq() && early.put(result.seq(), new Entry(proposal, result)) == null;
    Violation.require(
        fresh, Violation.Kind.LOST_COMMIT, () -> "two commits have seq " + result.seq());
    while (early.containsKey(model.seq() + 1)) {
      Entry next = Objects.requireNonNull(early.remove(model.seq() + 1));
      apply(next.proposal(), next.result());
    }
  }

  /** Whether the model has a reason for this refusal. */
  boolean justifies(Proposal proposal, StoreException refusal) {
    if (refusal instanceof ObjectGoneException gone) {
      world.census().count(Situation.RELINK_TOO_LATE);
      return model.gone().contains(gone.id()) && proposal.named().contains(gone.id());
    }
    if (refusal instanceof ConflictException) {
      world.census().count(Situation.CONFLICT);
      return !proposal.holdsIn(model);
    }
    return false;
  }

  private void apply(Proposal proposal, CommitResult result) {
    Violation.require(
        proposal.holdsIn(model),
        Violation.Kind.WRONG_ANSWER,
        () -> "commit " + result.seq() + " passed a false condition");
    Ids lost = proposal.named().intersection(model.gone());
    Violation.require(
        lost.isEmpty(),
        Violation.Kind.LOST_OBJECT,
        () -> "commit " + result.seq() + " names the collected " + lost);
    Answers.checkNewIds(model, proposal.last(), result.ids());
    Map<String, Long> ids = new HashMap<>(proposal.staged());
    ids.putAll(result.ids());
    Ids linked = proposal.linked();
    Ids unreachable = linked.intersection(model.readable()).minus(model.rooted());
    model.commit(proposal.parts(), ids);
    Replica replica = proposal.replica();
    if (replica != null) {
      replica.committed(result.stamp().orElseThrow(), linked.plus(Ids.of(ids.values())));
    }
    count(proposal, unreachable);
  }

  private void count(Proposal proposal, Ids unreachable) {
    Census census = world.census();
    census.count(proposal.staged().isEmpty() ? Situation.COMMIT : Situation.STAGED_COMMIT);
    census.countIf(
        unreachable.intersects(model.rooted())
            && world.service().phase() == CollectorStatus.Phase.MARKING,
        Situation.RELINK_DURING_MARKING);
    for (Update update : proposal.last().update()) {
      for (Value value : update.set().values()) {
        census.countIf(
            value instanceof Value.Ref ref
                && Service.partitionOf(ref.id()) != Service.partitionOf(update.id()),
            Situation.REFERENCE_ACROSS_PARTITIONS);
      }
    }
  }
}
