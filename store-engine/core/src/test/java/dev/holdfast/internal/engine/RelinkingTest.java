package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.always;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.store.error.ErrorCode.NOT_FOUND;
import static dev.holdfast.internal.store.error.ErrorCode.OBJECT_GONE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Clients act after each possible step of a collection. */
class RelinkingTest {
  /** How a reference gets from an object that is marked late to one that is marked early. */
  enum Move {
    IN_ONE_COMMIT,
    TO_A_ROOT,
    THROUGH_A_NEW_OBJECT,
    THROUGH_A_STAGED_OBJECT,
    THROUGH_AN_OBJECT_STAGED_BEFORE_MARKING
  }

  @ParameterizedTest
  @EnumSource
  void keepsAnObjectWhoseOnlyReferenceMoves(Move move) {
    int steps =
        SimulatedEngine.forEachStep(
            (sim, step) -> {
              long child = sim.node();
              long moved = sim.node(child);
              long late = sim.node(moved);
              long early = sim.root("early", sim.node(sim.node(late)));
              sim.node();
              ChangeSet.Builder cut = change().update(point(late));
              Runnable moving = prepare(sim, move, moved, early, cut);

              var collection = sim.startCollection();
              boolean pending = sim.step(step, collection);
              sim.withCollectorPaused(moving);
              assertThat(sim.await(collection).reclaimed()).isEqualTo(1);
              assertThat(sim.closure(0)).contains(moved, child);
              return pending;
            });
    assertThat(steps).isGreaterThan(10);
  }

  /** How a client takes up an object that nothing reaches. */
  enum Claim {
    COMMIT,
    STAGE,
    FETCH_IN_A_TRANSACTION
  }

  @ParameterizedTest
  @EnumSource
  void unreachableObjectIsSavedWholeUntilItIsCondemnedAndIsGoneFromThenOn(Claim claim) {
    List<Boolean> saved = new ArrayList<>();
    SimulatedEngine.forEachStep(
        (sim, step) -> {
          long owner = sim.root("owner");
          long child = sim.node();
          long orphan = sim.node(child);
          String transaction = sim.begin();
          ChangeSet.Builder link = change().update(point(owner, orphan));
          var collection = sim.startCollection();
          boolean pending = sim.step(step, collection);
          try {
            sim.withCollectorPaused(
                () -> {
                  switch (claim) {
                    case COMMIT -> sim.commit(link);
                    case STAGE -> sim.stage(transaction, link);
                    case FETCH_IN_A_TRANSACTION -> sim.read(transaction, orphan);
                  }
                });
            saved.add(true);
          } catch (StoreException e) {
            assertThat(e.code())
                .isEqualTo(claim == Claim.FETCH_IN_A_TRANSACTION ? NOT_FOUND : OBJECT_GONE);
            saved.add(false);
          }
          sim.await(collection);
          if (saved.get(step)) {
            sim.commit(transaction, link);
            sim.assertStoresOnly(owner, child, orphan);
          } else {
            sim.assertStoresOnly(owner);
          }
          return pending;
        });
    assertThat(saved).contains(true, false).isSortedAccordingTo(Comparator.reverseOrder());
  }

  @Test
  void keepsALongChainThatIsRelinkedJustBeforeTheFinalStep() {
    List<Long> reclaimed = new ArrayList<>();
    SimulatedEngine.forEachStep(
        (sim, step) -> {
          ChangeSet.Builder chain = change().create("n300", "Node", refs());
          IntStream.range(1, 300).forEach(i -> chain.create("n" + i, "Node", refs("n" + (i + 1))));
          long head = sim.commit(chain).ids().get("n1");
          var collection = sim.startCollection();
          sim.step(step, collection);
          var link = sim.start(change().root("head", Value.ref(head)));
          reclaimed.add(sim.await(collection).reclaimed());
          assertThat(reclaimed.get(step)).isEqualTo(link.isCompletedExceptionally() ? 300 : 0);
          return !link.isCompletedExceptionally();
        });
    assertThat(reclaimed).startsWith(0L).endsWith(300L);
  }

  @Test
  void objectCreatedDuringACollectionWaitsForTheNext() {
    SimulatedEngine sim = new SimulatedEngine();
    var collection = sim.startCollection();
    sim.stepUntil(() -> sim.engine.collector().status().phase() == CollectorStatus.Phase.MARKING);
    sim.withCollectorPaused(sim::node);
    assertThat(sim.await(collection).reclaimed()).isZero();
    assertThat(sim.collect().reclaimed()).isEqualTo(1);
  }

  private static Runnable prepare(
      SimulatedEngine sim, Move move, long moved, long early, ChangeSet.Builder cut) {
    Function<Value, ChangeSet.Builder> link =
        target -> cut.update(always(early).withSet("moved", target));
    ChangeSet.Builder carrier = change().create("carrier", "Node", refs(moved));
    Supplier<String> stage =
        () -> {
          String transaction = sim.begin();
          sim.stage(transaction, carrier);
          return transaction;
        };
    Value toCarrier = Value.newRef("carrier");
    return switch (move) {
      case IN_ONE_COMMIT -> () -> sim.commit(link.apply(Value.ref(moved)));
      case TO_A_ROOT -> () -> sim.commit(cut.root("moved", Value.ref(moved)));
      case THROUGH_A_NEW_OBJECT ->
          () -> sim.commit(link.apply(toCarrier).create("carrier", "Node", refs(moved)));
      case THROUGH_A_STAGED_OBJECT -> () -> sim.commit(stage.get(), link.apply(toCarrier));
      case THROUGH_AN_OBJECT_STAGED_BEFORE_MARKING -> {
        String transaction = stage.get();
        yield () -> sim.commit(transaction, link.apply(toCarrier));
      }
    };
  }
}
