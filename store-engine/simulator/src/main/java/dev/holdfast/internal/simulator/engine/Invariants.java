package dev.holdfast.internal.simulator.engine;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.Keeping;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.PlainHistory;
import dev.holdfast.internal.simulator.engine.model.Promise;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.world.FaultPlan;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.Holder;
import java.util.stream.Stream;

/** Checks the invariants after every step, and tells the model which objects were collected. */
final class Invariants {
  private final World world;
  private final Model model;

  Invariants(World world) {
    this.world = world;
    this.model = world.model();
  }

  /** Returns whether objects have been collected since the last check. */
  boolean check() {
    boolean collected = world.service().store().readableCount() != model.readable().size();
    if (collected) {
      checkReadable();
    }
    // The closure check extends this to every object that the promised objects reach.
    world.promises().forEachBinding(this::checkKept);
    world.history().forEachReader(this::checkKept);
    return collected;
  }

  /** Checks that no uncommitted or collected object is readable, and that no reference dangles. */
  void checkReadable() {
    SmallIdSet readable = SmallIdSet.of(world.service().store().readableIds().toArray());
    SmallIdSet unexpected = readable.minus(model.readable());
    Violation.require(
        unexpected.isEmpty(),
        Violation.Kind.WRONG_ANSWER,
        () -> unexpected + " can be read, but were collected or never committed");
    SmallIdSet collected = model.readable().minus(readable);
    if (collected.isEmpty()) {
      return;
    }
    world.trace().add(() -> "collected " + collected);
    model.collect(collected);
    SmallIdSet lost =
        model
            .references(readable, model.seq())
            .plus(SmallIdSet.of(Model.ROOTS))
            .intersection(collected);
    Violation.require(
        lost.isEmpty(),
        Violation.Kind.LOST_OBJECT,
        () ->
            lost
                + " were collected, but "
                + readable.filter(
                    id -> model.references(SmallIdSet.of(id), model.seq()).intersects(lost))
                + " refer to them");
    checkKeptStates(collected);
    world.countIf(collected.intersects(model.setsEver()), Situation.SET_COLLECTED);
    world.countIf(
        model.rooted().minus(model.inFields(readable, model.seq())).size() > 1,
        Situation.KEPT_ONLY_AS_MEMBER);
    world.countIf(keepsUnrootedFor(Holder.Kind.REPLICA), Situation.KEPT_ONLY_FOR_REPLICA);
    world.countIf(
        keepsUnrootedFor(Holder.Kind.TRANSACTION, Holder.Kind.SNAPSHOT),
        Situation.KEPT_ONLY_FOR_READER);
  }

  private void checkKeptStates(SmallIdSet collected) {
    PlainHistory history = world.history();
    Keeping keeping = history.now();
    SmallIdSet onlyPast = model.readable().minus(world.aliveWithoutPast());
    for (long state : keeping.states()) {
      SmallIdSet reached = history.rootedAt(state);
      Violation.require(
          !reached.intersects(collected),
          Violation.Kind.BROKEN_PROMISE,
          () ->
              reached.intersection(collected)
                  + " were collected, but the kept state "
                  + state
                  + " reaches them");
      world.countIf(
          reached.intersects(onlyPast),
          state < keeping.oldest() ? Situation.KEPT_ONLY_FOR_TAG : Situation.KEPT_ONLY_FOR_WINDOW);
      world.countIf(
          state < keeping.oldest() && !collected.filter(id -> !model.existed(id, state)).isEmpty(),
          Situation.COLLECTED_DESPITE_TAG);
    }
    history.forEachReader(
        reader ->
            world.countIf(
                !reader.ids().minus(world.alive()).isEmpty(), Situation.KEPT_ONLY_FOR_PAST_READER));
  }

  private boolean keepsUnrootedFor(Holder.Kind... kinds) {
    return !world.promises().to(kinds).minus(model.rooted()).isEmpty();
  }

  /** An automatic collection has no caller, so its failures show only here. */
  void checkPastCollections() {
    for (CollectionReport report : world.engine().collector().status().collections()) {
      String error = report.error();
      if (error != null) {
        Violation.require(
            world.faults().struckSince(0)
                && Stream.of(FaultPlan.MARKER, "a write failed", "fails its checksum")
                    .anyMatch(error::contains),
            Violation.Kind.WRONG_ANSWER,
            () -> "a collection failed without reason: " + error);
      }
    }
  }

  private void checkKept(Promise promise) {
    if (promise.ids().intersects(model.gone())) {
      throw new Violation(
          Violation.Kind.BROKEN_PROMISE,
          promise.ids().intersection(model.gone())
              + " were collected, but promised to "
              + promise.holder());
    }
  }
}
