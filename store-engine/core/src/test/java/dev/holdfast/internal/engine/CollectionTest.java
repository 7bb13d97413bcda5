package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.always;
import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.store.error.ErrorCode.CORRUPT;
import static dev.holdfast.internal.store.error.ErrorCode.NOT_FOUND;
import static dev.holdfast.internal.store.error.ErrorCode.UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.state.LatestRecords;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.store.Value;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CollectionTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  @Test
  void reclaimsDeadCyclesAndKeepsLiveOnes() {
    long inner = sim.node();
    long outer = sim.root("live", inner);
    sim.commit(point(inner, outer));
    long dead = sim.node();
    sim.commit(point(dead, dead, sim.node(dead, inner)));

    CollectionReport report = sim.collect();
    assertThat(report.examined()).isEqualTo(4);
    assertThat(report.reclaimed()).isEqualTo(2);
    assertThat(report.deferred()).isEmpty();
    sim.assertStoresOnly(inner, outer);
    assertRefused(NOT_FOUND, () -> sim.read(dead));
    assertThat(sim.collect().reclaimed()).isZero();
  }

  @Test
  void followsReferencesAtAnyDepthOfAValue() {
    long target = sim.node();
    sim.commit(change().root("deep", Value.array(new Value.Struct(refs(target)))));
    sim.collect();
    sim.assertStoresOnly(target);
  }

  @Test
  void tracesAVeryLongChainWithoutRecursion() {
    int length = 200_000;
    int part = 10_000;
    sim.restartWith(settings -> settings.withStepObjects(4_096));
    Value head = Value.NULL;
    for (int made = 0; made < length; made += part) {
      ChangeSet.Builder changes = change();
      for (int i = 0; i < part; i++) {
        changes.create(
            "n" + i, "Link", Map.of("next", i == 0 ? head : Value.newRef("n" + (i - 1))));
      }
      head = Value.ref(sim.commit(changes).ids().get("n" + (part - 1)));
    }
    sim.commit(change().root("head", head));
    assertThat(sim.collect().reclaimed()).isZero();

    sim.commit(always(length - 1).withUnset("next"));
    assertThat(sim.collect().reclaimed()).isEqualTo(length - 2);
    sim.restart();
    sim.assertStoresOnly(length - 1, length);
  }

  @Test
  void requestDuringACollectionGetsOneOfItsOwn() {
    sim.root("doomed");
    var first = sim.startCollection();
    sim.stepUntil(() -> sim.status().done() == 1);
    sim.withCollectorPaused(() -> sim.commit(change().root("doomed", Value.NULL)));
    var second = sim.startCollection();
    assertThat(sim.await(first).reclaimed()).isZero();
    assertThat(sim.await(second).reclaimed()).isEqualTo(1);
    assertThat(sim.status().collections()).containsExactly(second.join(), first.join());
  }

  @Test
  void statusGoesThroughThePhases() {
    sim.root("live");
    sim.node(sim.node());
    var collection = sim.startCollection();
    sim.stepUntil(() -> sim.status().phase() == CollectorStatus.Phase.MARKING);
    assertThat(sim.status().total()).isEqualTo(3);
    sim.stepUntil(
        () -> sim.status().phase() == CollectorStatus.Phase.SWEEPING && sim.status().done() == 1);
    assertThat(sim.status().total()).isEqualTo(2);
    sim.await(collection);
    assertThat(sim.status().phase()).isEqualTo(CollectorStatus.Phase.IDLE);
  }

  @Test
  void forgetsAStagedCommitOnlyWithItsLastObject() {
    String transaction = sim.begin();
    long kept =
        sim.stage(
                transaction, change().create("kept", "Node", refs()).create("lost", "Node", refs()))
            .get("kept");
    long seq = sim.commit(transaction, change().root("kept", Value.ref(kept))).seq();
    sim.collect();
    sim.restart();
    assertThat(sim.read(kept).version()).isEqualTo(seq);

    sim.commit(change().root("kept", Value.NULL));
    sim.collect();
    assertThat(sim.storage.entryKeys())
        .noneMatch(key -> key.startsWith(LatestRecords.TICKET_PREFIX));
  }

  @Test
  void crashAtAnyStepCondemnsAllOrNothingAndTheSweepResumesUnasked() {
    Set<Integer> recordsAtCrash = new TreeSet<>();
    SimulatedEngine.forEachStep(
        (each, step) -> {
          long child = each.node();
          long parent = each.root("live", child);
          each.node(each.node(each.node(child)));
          boolean pending = each.step(step, each.startCollection());
          boolean seenGone = each.engine.info().objects() == 2;
          each.crash();
          recordsAtCrash.add(each.storage.recordIds().size());
          each.assertSound();
          if (!seenGone && each.engine.info().objects() == 5) {
            assertThat(each.collect().reclaimed()).isEqualTo(3);
          }
          each.scheduler.runUntilIdle();
          each.assertStoresOnly(child, parent);
          return pending;
        });
    assertThat(recordsAtCrash).containsExactly(3, 4, 5, 6);
  }

  @ParameterizedTest
  @ValueSource(strings = {"fails its checksum", "is missing"})
  void unreadableLiveRecordStopsItBeforeAnythingIsReclaimed(String damage) {
    long child = sim.node();
    long parent = sim.root("live", child);
    if (damage.equals("is missing")) {
      sim.storage.dropRecord(parent);
    } else {
      sim.storage.corruptRecord(parent);
    }
    assertRefused(CORRUPT, sim::collect).hasMessageContaining("object " + parent + " " + damage);
    sim.scheduler.runUntilIdle();
    assertThat(sim.read(child).fields()).isEqualTo(refs());

    sim.commit(change().root("live", Value.ref(child)));
    assertThat(sim.collect().reclaimed()).isEqualTo(1);
    sim.assertStoresOnly(child);
  }

  @Test
  void failedReadStopsItAndTheNextOneWorks() {
    long live = sim.root("live");
    sim.node();
    sim.storage.failReads();
    assertRefused(UNAVAILABLE, sim::collect);
    sim.storage.heal();
    assertThat(sim.collect().reclaimed()).isEqualTo(1);
    sim.assertStoresOnly(live);
  }
}
