package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.nodes;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.store.error.ErrorCode.INVALID;
import static dev.holdfast.internal.store.error.ErrorCode.NOT_FOUND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.registration.RegistrationInfo;
import dev.holdfast.store.Value;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class HoldingsTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final long leaf = sim.node();
  private final long child = sim.node(leaf);
  private final long parent = sim.root("parent", child);

  enum Kind {
    IN_MEMORY,
    DURABLE;

    String register(SimulatedEngine sim) {
      return this == DURABLE ? sim.durableReplica() : sim.replica();
    }
  }

  @ParameterizedTest
  @EnumSource
  void keepsChildOfObjectThatOnlyAReplicaHolds(Kind kind) {
    sim.send(kind.register(sim), parent);
    sim.cutRoot("parent");
    assertThat(sim.collect().deferred()).isEmpty();
    sim.assertStoresOnly(parent, child, leaf);
  }

  @ParameterizedTest
  @EnumSource
  void keepsWhatOnlyAReplicasOlderVersionRefersTo(Kind kind) {
    String replica = kind.register(sim);
    sim.send(replica, parent);
    sim.commit(point(parent));
    sim.collect();
    sim.assertStoresOnly(parent, child, leaf);

    sim.report(replica, sim.send(replica, parent), parent);
    sim.collect();
    sim.assertStoresOnly(parent);
  }

  @Test
  void objectLivesUntilTheLastReplicaLetsGo() {
    String first = sim.replica();
    String second = sim.durableReplica();
    long stamp = sim.send(first, leaf);
    sim.send(second, leaf);
    sim.cutRoot("parent");
    sim.report(first, stamp);
    sim.collect();
    sim.assertStoresOnly(leaf);

    sim.engine.deregister(second);
    sim.collect();
    sim.assertStoresOnly();
  }

  @ParameterizedTest
  @EnumSource
  void replicaHoldsWhatItsCommitCreatesOrLinks(Kind kind) {
    String replica = kind.register(sim);
    CommitResult result = sim.commit(change().replica(replica).create("it", "Node", refs(leaf)));
    long created = result.ids().get("it");
    sim.commit(change().update(point(created)).root("parent", Value.NULL));
    sim.collect();
    sim.assertStoresOnly(created, leaf);

    sim.report(replica, result.stamp().orElseThrow());
    assertThat(sim.collect().reclaimed()).isEqualTo(2);
  }

  @Test
  void replicaHoldsWhatItsTransactionStaged() {
    String transaction = sim.begin();
    long staged = sim.stage(transaction, change().create("it", "Node", refs(leaf))).get("it");
    sim.commit(transaction, change().replica(sim.replica()));
    sim.commit(change().update(point(staged)).root("parent", Value.NULL));
    sim.collect();
    sim.assertStoresOnly(staged, leaf);
  }

  @ParameterizedTest
  @EnumSource
  void reportKeepsWhatWasSentAfterItsStamp(Kind kind) {
    String replica = kind.register(sim);
    long stamp = sim.send(replica, parent);
    sim.send(replica, leaf);
    sim.cutRoot("parent");
    sim.report(replica, stamp);
    sim.collect();
    sim.assertStoresOnly(leaf);
  }

  @ParameterizedTest
  @EnumSource
  void lateAndRepeatedReportsReleaseNothing(Kind kind) {
    String replica = kind.register(sim);
    long early = sim.send(replica, parent);
    long late = sim.send(replica, leaf);
    sim.cutRoot("parent");
    for (int i = 0; i < 2; i++) {
      sim.report(replica, late, leaf);
      sim.report(replica, early);
      sim.collect();
      sim.assertStoresOnly(leaf);
    }
  }

  @Test
  void receiptNamesTheReportedObjectsThatAreGone() {
    String replica = sim.replica();
    long dead = sim.node();
    sim.collect();
    assertThat(sim.report(replica, 0, leaf, dead, -1, Long.MAX_VALUE).gone())
        .containsExactlyInAnyOrder(dead, -1L, Long.MAX_VALUE);
    assertThat(sim.engine.replicas()).extracting(RegistrationInfo::holdings).containsExactly(1L);
  }

  @Test
  void refusesAStampThatItNeverGaveAndReleasesNothing() {
    String replica = sim.replica();
    long stamp = sim.send(replica, leaf);
    sim.cutRoot("parent");
    assertRefused(INVALID, () -> sim.report(replica, stamp + 1))
        .hasMessageContaining("never given");
    assertRefused(INVALID, () -> sim.report(replica, -1));
    sim.collect();
    sim.assertStoresOnly(leaf);
  }

  @ParameterizedTest
  @EnumSource
  void fetchOfGarbageAtAnyStepEitherHoldsItOrFindsItGone(Kind kind) {
    assertHeldOrGoneAtEachStep(
        kind,
        (each, replica, id) -> {
          StoreException refusal =
              catchThrowableOfType(StoreException.class, () -> each.send(replica, id));
          assertThat(refusal == null ? NOT_FOUND : refusal.code()).isEqualTo(NOT_FOUND);
          return refusal == null;
        });
  }

  @ParameterizedTest
  @EnumSource
  void reportOfGarbageAtAnyStepEitherHoldsItOrNamesItGone(Kind kind) {
    assertHeldOrGoneAtEachStep(
        kind, (each, replica, id) -> each.report(replica, 0, id).gone().isEmpty());
  }

  @Test
  void mergesManyAnswersWithoutReleasingAnyTooEarly() {
    int answers = 1_100;
    String replica = sim.durableReplica();
    long first = sim.commit(nodes("n", answers)).ids().get("n0");
    long[] stamps = LongStream.range(0, answers).map(i -> sim.send(replica, first + i)).toArray();
    sim.passSeconds(1);
    assertThat(sim.storage.entryKeys()).filteredOn(key -> key.startsWith("held/")).hasSize(513);

    sim.restartWith(settings -> settings.withStepObjects(4_096));
    sim.report(replica, stamps[100]);
    assertThat(sim.collect().reclaimed()).isLessThanOrEqualTo(101);
    assertThat(sim.storage.recordIds())
        .containsAll(LongStream.range(first + 101, first + answers).boxed().toList());
    sim.report(replica, stamps[answers - 2]);
    sim.collect();
    sim.assertStoresOnly(parent, child, leaf, first + answers - 1);
  }

  private interface Hold {
    boolean succeeds(SimulatedEngine sim, String replica, long id);
  }

  private static void assertHeldOrGoneAtEachStep(Kind kind, Hold hold) {
    Set<Boolean> outcomes = new HashSet<>();
    SimulatedEngine.forEachStep(
        (each, step) -> {
          long inner = each.node();
          long middle = each.node(inner);
          long outer = each.node(middle);
          String replica = kind.register(each);
          each.report(replica, 0);
          var collection = each.startCollection();
          boolean pending = each.step(step, collection);
          boolean held = hold.succeeds(each, replica, outer);
          outcomes.add(held);
          each.await(collection);
          each.assertStoresOnly(held ? new long[] {inner, middle, outer} : new long[0]);
          return pending;
        });
    assertThat(outcomes).containsExactlyInAnyOrder(true, false);
  }
}
