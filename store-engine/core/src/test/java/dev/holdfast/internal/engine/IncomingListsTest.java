package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.engine.SimulatedEngine.COLLECTOR;
import static dev.holdfast.internal.store.error.ErrorCode.STORAGE_FULL;
import static dev.holdfast.internal.store.error.ErrorCode.UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.testing.WriteFault;
import dev.holdfast.store.Value;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * A list that lacks a reference loses a live object, so each test ends by collecting its target.
 */
class IncomingListsTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  enum Interruption {
    NONE,
    RESTART,
    CRASH;

    void strike(SimulatedEngine sim) {
      if (this == RESTART) {
        sim.restart();
      } else if (this == CRASH) {
        sim.crash();
      }
    }
  }

  @Test
  void needNoScanAfterARestart() {
    long target = sim.nodeInNextPartition();
    long owner = sim.nodeInNextPartition(target);
    sim.restart();
    assertThat(sim.status().irl()).isEqualTo(1);
    sim.storage.corruptRecord(owner);
    assertThat(sim.collectPartition(1).reclaimed()).isZero();
  }

  @Test
  void areRebuiltOnceAfterACrashFromThePartitionsThatGainedReferences() {
    long target = sim.nodeInNextPartition();
    long untouched = sim.nodeInNextPartition();
    long owner = sim.nodeInNextPartition(target);
    sim.crash();
    sim.storage.corruptRecord(untouched);
    var collection = sim.engine.collector().collect(CollectionRequest.ofPartition(1));
    sim.stepUntil(() -> sim.status().phase() == CollectorStatus.Phase.INDEXING);
    assertThat(sim.await(collection).reclaimed()).isZero();

    sim.crash();
    sim.storage.corruptRecord(owner);
    assertThat(sim.collectPartition(1).reclaimed()).isZero();
  }

  @Test
  void stayIncompleteAcrossARestartThatFollowsACrash() {
    long lost = sim.nodeInNextPartition();
    long noted = sim.node();
    long owner = sim.nodeInNextPartition(lost);
    sim.crash();
    sim.commit(point(owner, lost, noted));
    sim.restart();
    sim.collectPartition(1);
    sim.assertStoresOnly(lost, noted, owner);
  }

  @ParameterizedTest
  @EnumSource
  void keepAReferenceGainedAtAnyStepOfCollectingItsSource(Interruption interruption) {
    SimulatedEngine.forEachStep(
        (each, step) -> {
          long target = each.nodeInNextPartition();
          each.nextPartition();
          long owner = each.root("owner");
          // So that the collection begins with a scan.
          each.crash();
          var collection = each.engine.collector().collect(CollectionRequest.ofPartition(2));
          boolean pending = each.step(step, collection);
          each.withCollectorPaused(() -> each.commit(point(owner, target)));
          each.await(collection);
          interruption.strike(each);
          each.collectPartition(1);
          each.assertStoresOnly(target, owner);
          return pending;
        });
  }

  @Test
  void keepAReferenceGainedAtAnyStepOfRebuildingThem() {
    SimulatedEngine.forEachStep(
        (each, step) -> {
          long old = each.nodeInNextPartition();
          long target = each.node();
          long owner = each.nodeInNextPartition(old);
          long other = each.node();
          each.crash();
          var collection = each.engine.collector().collect(CollectionRequest.ofPartition(0));
          boolean pending = each.step(step, collection);
          each.withCollectorPaused(() -> each.commit(point(owner, old, target)));
          each.await(collection);
          each.collectPartition(1);
          each.assertStoresOnly(old, target, owner, other);
          return pending;
        });
  }

  @Test
  void surviveACrashAtAnyStepOfCollectingTheirSource() {
    SimulatedEngine.forEachStep(
        (each, step) -> {
          long ofLive = each.nodeInNextPartition();
          long ofDead = each.node();
          each.nodeInNextPartition(ofDead);
          long owner = each.root("owner", ofLive);
          boolean pending =
              each.step(step, each.engine.collector().collect(CollectionRequest.ofPartition(2)));
          each.crash();
          each.collectPartition(1);
          each.assertSound();
          each.collectPartition(2);
          each.collectPartition(1);
          each.assertStoresOnly(ofLive, owner);
          return pending;
        });
  }

  @ParameterizedTest
  @EnumSource
  void keepWhatAStagedObjectRefersToWhenItsPartitionIsCollectedBeforeTheCommit(
      Interruption interruption) {
    long target = sim.nodeInNextPartition();
    sim.nextPartition();
    String transaction = sim.begin();
    long staged = sim.stage(transaction, change().create("it", "Node", refs(target))).get("it");
    sim.collectPartition(2);
    sim.commit(transaction, change().root("it", Value.ref(staged)));
    interruption.strike(sim);
    sim.collectPartition(1);
    sim.assertStoresOnly(target, staged);
  }

  @Test
  void keepAForwardReferenceThatIsResolvedAfterItsPartitionWasCollected() {
    sim.nextPartition();
    String transaction = sim.begin();
    long early =
        sim.stage(transaction, change().create("early", "Node", refs("late"))).get("early");
    sim.nextPartition();
    sim.collectPartition(1);
    long late =
        sim.commit(
                transaction, change().create("late", "Node", refs()).root("it", Value.ref(early)))
            .ids()
            .get("late");
    sim.collectPartition(2);
    sim.assertStoresOnly(early, late);
  }

  @ParameterizedTest
  @EnumSource
  void keepAReferenceThatIsSentAgainAfterAFailedWrite(Interruption interruption) {
    long target = sim.nodeInNextPartition();
    long owner = sim.nodeInNextPartition();
    sim.storage.failNextWrite(WriteFault.full(WriteFault.Effect.APPLIED_UNTIL_RECOVERY));
    assertRefused(STORAGE_FULL, () -> sim.commit(point(owner, target)));
    sim.commit(point(owner, target));
    interruption.strike(sim);
    sim.collectPartition(1);
    sim.assertStoresOnly(target, owner);
  }

  @Test
  void keepAReferenceWhoseCutTheScanSawBeforeItWasTakenBack() {
    long target = sim.nodeInNextPartition();
    long owner = sim.nodeInNextPartition(target);
    sim.crash();
    var collection = sim.engine.collector().collect(CollectionRequest.ofPartition(0));
    sim.stepUntil(() -> sim.status().phase() == CollectorStatus.Phase.INDEXING);
    sim.withCollectorPaused(
        () -> {
          sim.storage.failNextWrite(WriteFault.full(WriteFault.Effect.APPLIED_UNTIL_RECOVERY));
          sim.storage.failRecoveries(Integer.MAX_VALUE);
          assertThatThrownBy(() -> sim.commit(point(owner)))
              .isInstanceOf(CommitInDoubtException.class);
          sim.scheduler.runUntilIdle();
        });
    assertThat(sim.recordsReadBy(() -> sim.scheduler.step(COLLECTOR))).isPositive();
    sim.storage.heal();
    assertRefused(UNAVAILABLE, () -> sim.await(collection));
    sim.collectPartition(1);
    sim.assertStoresOnly(target, owner);
  }

  @Test
  void forgetCutReferencesInAFullPass() {
    long target = sim.root("target");
    sim.nextPartition();
    long owner = sim.root("owner", target);
    sim.commit(point(owner));
    assertThat(sim.status().partitions().get(0).irl()).isEqualTo(1);
    sim.collect();
    assertThat(sim.status().partitions().get(0).irl()).isZero();
  }
}
