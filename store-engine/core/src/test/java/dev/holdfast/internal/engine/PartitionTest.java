package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.engine.SimulatedEngine.PARTITION_SIZE;
import static dev.holdfast.internal.store.error.ErrorCode.INVALID;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PartitionTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  @Test
  void reclaimsOnlyItsOwnGarbage() {
    long elsewhere = sim.node();
    sim.nextPartition();
    long live = sim.root("live");
    long dead = sim.node();
    sim.commit(point(dead, sim.node(dead)));

    CollectionReport report = sim.collectPartition(1);
    assertThat(report.examined()).isEqualTo(3);
    assertThat(report.reclaimed()).isEqualTo(2);
    sim.assertStoresOnly(elsewhere, live);
  }

  @Test
  void deadChainGoesOnePartitionAfterTheOther() {
    long last = sim.node();
    long middle = sim.nodeInNextPartition(last);
    sim.nodeInNextPartition(middle);
    assertThat(sim.collectPartition(0).reclaimed()).isZero();
    assertThat(sim.collectPartition(1).reclaimed()).isZero();

    for (long partition = 2; partition >= 0; partition--) {
      assertThat(sim.collectPartition(partition).reclaimed()).isEqualTo(1);
      sim.assertSound();
    }
    assertThat(sim.status().irl()).isZero();
  }

  @Test
  void onlyAFullPassReclaimsACycleAcrossPartitions() {
    long first = sim.node();
    sim.commit(point(first, sim.nodeInNextPartition(first)));
    for (long partition : new long[] {0, 1, 0, 1}) {
      assertThat(sim.collectPartition(partition).reclaimed()).isZero();
    }
    assertThat(sim.collect().reclaimed()).isEqualTo(2);
    assertThat(sim.status().irl()).isZero();
    assertThat(sim.storage.entryKeys()).noneMatch(key -> key.startsWith("irl"));
  }

  @Test
  void readsAndWritesNoMoreInALargeStoreThanInASmallOne() {
    assertThat(costOfOnePartitionAmong(100)).isEqualTo(costOfOnePartitionAmong(5));
  }

  @Test
  void keepsWhatClientsHoldInIt() {
    long ofReplica = sim.nodeInNextPartition();
    long ofTransaction = sim.node();
    long ofSnapshot = sim.node();
    long owner = sim.root("owner", ofSnapshot);
    sim.node();
    sim.send(sim.replica(), ofReplica);
    sim.read(sim.begin(), ofTransaction);
    sim.commit(point(owner));

    assertThat(sim.collectPartition(1).reclaimed()).isEqualTo(1);
    sim.assertStoresOnly(ofReplica, ofTransaction, ofSnapshot, owner);
  }

  @Test
  void keepsAnObjectWhoseOnlyReferenceMovesToAnotherPartitionAtAnyStep() {
    SimulatedEngine.forEachStep(
        (each, step) -> {
          long outside = each.root("outside");
          long leaf = each.nodeInNextPartition();
          long moved = each.node(leaf);
          long inside = each.root("inside", moved);
          var collection = each.engine.collector().collect(CollectionRequest.ofPartition(1));
          boolean pending = each.step(step, collection);
          each.withCollectorPaused(
              () -> each.commit(change().update(point(inside)).update(point(outside, moved))));
          each.await(collection);
          each.collectPartition(1);
          each.assertStoresOnly(outside, leaf, moved, inside);
          return pending;
        });
  }

  @Test
  void statusShowsEachPartitionThatHasObjects() {
    long first = sim.node();
    long second = sim.node();
    sim.nextPartition();
    long owner = sim.nodeInNextPartition(first, second);
    sim.commit(point(owner, first));
    assertThat(sim.status().partitions())
        .containsExactly(
            new CollectorStatus.Partition(0, 2, 1, 2), new CollectorStatus.Partition(2, 1, 0, 0));
  }

  @ParameterizedTest
  @ValueSource(longs = {-1, 1, Long.MAX_VALUE})
  void refusesAPartitionThatDoesNotExist(long partition) {
    assertRefused(INVALID, () -> sim.collectPartition(partition))
        .hasMessage("there is no partition " + partition + "; this service has 0 to 0");
  }

  /** The records read, the calls that read, and the writes, in a store that is one long chain. */
  private static List<Long> costOfOnePartitionAmong(int partitions) {
    SimulatedEngine sim = new SimulatedEngine();
    int length = partitions * PARTITION_SIZE - 1;
    ChangeSet.Builder chain = change().root("head", Value.newRef("n0"));
    for (int i = 0; i < length; i++) {
      chain.create("n" + i, "Link", refs("n" + (i + 1) % length));
    }
    sim.commit(chain);
    long inside = 2 * PARTITION_SIZE + 10;
    sim.commit(point(inside, inside + 5));
    sim.restart();
    sim.scheduler.runUntilIdle();

    AtomicLong calls = new AtomicLong();
    sim.storage.beforeRead(calls::incrementAndGet);
    long records =
        sim.recordsReadBy(() -> assertThat(sim.collectPartition(2).reclaimed()).isEqualTo(4));
    assertThat(records).as("reading ahead included").isLessThanOrEqualTo(2 * PARTITION_SIZE);
    return List.of(records, calls.get(), sim.storage.writes());
  }
}
