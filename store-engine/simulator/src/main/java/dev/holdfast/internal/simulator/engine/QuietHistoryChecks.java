package dev.holdfast.internal.simulator.engine;

import dev.holdfast.internal.engine.format.StoreHeader;
import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.actor.ErasingClient;
import dev.holdfast.internal.simulator.engine.model.Keeping;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.collector.Retainers;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Checks what the past holds and stores while nobody races, when both must match the model. */
record QuietHistoryChecks(World world) {
  private static final Violation.Kind WRONG = Violation.Kind.WRONG_ANSWER;

  /** Checks that the past is named if and only if nothing else holds the object. */
  void checkRetainers(long id, Retainers found) {
    Holder holder = found.holder();
    boolean isNamed = holder != null && holder.keepsThePast();
    Violation.requireEqual(
        WRONG, "whether only the past holds " + id, isNamed, onlyPast().contains(id));
    if (holder != null && isNamed) {
      Violation.require(
          world.history().heldBy(holder).contains(found.path().get(0)),
          WRONG,
          () -> holder + " does not hold the start of " + found.path());
      world.count(Situation.PAST_NAMED_AS_RETAINER);
    }
  }

  /** Checks that each named holder keeps garbage, and that together they keep all of it. */
  void checkDeferred(List<Holder> deferred) {
    Model model = world.model();
    SmallIdSet onlyPast = onlyPast();
    SmallIdSet explained = new SmallIdSet();
    for (Holder holder : deferred) {
      SmallIdSet kept = model.reach(world.history().heldBy(holder), model.seq());
      Violation.require(
          kept.intersects(onlyPast), WRONG, () -> holder + " is said to defer garbage");
      explained.addAll(kept);
      world.count(Situation.PAST_NAMED_AS_DEFERRING);
    }
    Violation.requireEqual(
        WRONG, "what is kept with nobody named", onlyPast.minus(explained), new SmallIdSet());
  }

  /**
   * Checks that an erasure takes the last values if and only if nothing but the past holds them.
   */
  void checkErasure(ErasingClient eraser) {
    SmallIdSet onlyPast = onlyPast();
    long id =
        world
            .random()
            .pick(onlyPast.isEmpty() || world.random().oneIn(3) ? world.alive() : onlyPast);
    Violation.requireEqual(
        WRONG,
        "whether " + id + " has lost its last values",
        eraser.erase(id).orElseThrow(),
        onlyPast.contains(id));
  }

  boolean storesOnlyWhatIsKept() {
    return storedEntries().equals(dueEntries());
  }

  void checkStored() {
    Violation.requireEqual(
        Violation.Kind.LEFT_GARBAGE, "the count of history entries", storedEntries(), dueEntries());
    if (!world.history().isUsed()) {
      world.count(Situation.HISTORY_NEVER_USED);
      Violation.require(
          !world.service().hasWrittenHistory()
              && (world.hasSets()
                  || world.service().store().header().format() == StoreHeader.FIRST_FORMAT),
          WRONG,
          () -> "a store that never used history has written something new");
    }
  }

  SmallIdSet onlyPast() {
    return world.alive().minus(world.aliveWithoutPast());
  }

  private record EntryCounts(int commits, int versionsAndMemberships) {}

  private EntryCounts storedEntries() {
    return new EntryCounts(count("log/"), count("past/"));
  }

  private int count(String prefix) {
    return world.service().store().entries().pages(prefix, 10_000).next().size();
  }

  private EntryCounts dueEntries() {
    Model model = world.model();
    Keeping now = world.history().now();
    Set<List<Long>> versions = new HashSet<>();
    Set<List<Long>> memberships = new HashSet<>();
    for (long state : now.states().stream().filter(it -> it < now.seq()).toList()) {
      for (long id : model.readable().plus(model.gone()).toList()) {
        if (model.existed(id, state) && model.latest(id).version() > state) {
          versions.add(List.of(id, model.object(id, state).version()));
        }
        if (model.membersChangedAt(id, now.seq()) > state) {
          memberships.add(List.of(id, model.membersChangedAt(id, state)));
        }
      }
    }
    return new EntryCounts(
        Math.toIntExact(now.seq() - now.oldest()), versions.size() + memberships.size());
  }
}
