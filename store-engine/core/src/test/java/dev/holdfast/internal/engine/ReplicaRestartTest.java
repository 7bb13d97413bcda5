package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.nodes;
import static dev.holdfast.internal.store.error.ErrorCode.STORAGE_FULL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.RegistrationInfo;
import dev.holdfast.internal.testing.WriteFault;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ReplicaRestartTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final long held = sim.node();
  private final long other = sim.node();

  @Test
  void durableReplicaKeepsItsHoldingsAndHoldsNothingElseBack() {
    String replica = sim.durableReplica();
    sim.report(replica, sim.send(replica, other));
    sim.send(replica, held);
    long created = sim.commit(nodes("n", 1).replica(replica)).ids().get("n0");
    sim.crash();
    assertThat(sim.collect().deferred()).isEmpty();
    sim.assertStoresOnly(held, created);
  }

  @Test
  void durableReplicasLateReportStaysIgnored() {
    String replica = sim.durableReplica();
    long early = sim.send(replica, other);
    sim.report(replica, sim.send(replica, held), held);
    sim.crash();
    sim.report(replica, early);
    sim.collect();
    sim.assertStoresOnly(held);
  }

  @Test
  void durableReplicaGetsNoAnswerThatCouldNotBeSynced() {
    String replica = sim.durableReplica();
    sim.storage.fillDisk();
    assertRefused(STORAGE_FULL, () -> sim.send(replica, held));
  }

  @Test
  void inMemoryReplicaCostsNoWrites() {
    String replica = sim.replica();
    sim.send(replica, held);
    long writes = sim.storage.writes();
    sim.report(replica, sim.send(replica, other), held);
    assertThat(sim.storage.writes()).isEqualTo(writes);
  }

  @Test
  void nothingIsCondemnedUntilAnInMemoryReplicaReportsWithANewStamp() {
    String replica = sim.replica();
    long old = sim.send(replica, other);
    sim.send(replica, held);
    sim.crash();
    assertDeferredBy(replica);

    HoldingsReceipt receipt = sim.report(replica, old);
    assertThat(receipt.reportAgain()).isTrue();
    assertDeferredBy(replica);

    assertThat(sim.report(replica, receipt.stamp(), held).reportAgain()).isFalse();
    sim.report(replica, old);
    sim.collect();
    sim.assertStoresOnly(held);
  }

  @Test
  void waitsForEveryInMemoryReplica() {
    String first = sim.replica();
    String second = sim.replica();
    sim.restart();
    sim.report(first, sim.send(first, 0));
    assertDeferredBy(second);
    assertThat(sim.engine.replicas())
        .filteredOn(RegistrationInfo::unreported)
        .extracting(RegistrationInfo::id)
        .containsExactly(second);
  }

  @Test
  void waitEndsWithTheLeaseOfAReplicaThatOnlyFetches() {
    String replica = sim.replica();
    sim.restart();
    sim.passSeconds(59);
    sim.send(replica, held);
    assertDeferredBy(replica);
    sim.passSeconds(1);
    assertThat(sim.collect().reclaimed()).isEqualTo(2);
  }

  @ParameterizedTest
  @EnumSource
  void stampsNeverRepeat(WriteFault.Effect effect) {
    String replica = sim.replica();
    List<Long> stamps = new ArrayList<>();
    for (int life = 0; life < 3; life++) {
      sim.storage.failNextWrite(WriteFault.full(effect));
      assertThat(catchThrowableOfType(StoreException.class, () -> stamps.add(sim.send(replica, 0))))
          .matches(failure -> (failure == null) == (effect == WriteFault.Effect.APPLIED));
      stamps.add(sim.send(replica, held));
      stamps.add(sim.report(replica, 0).stamp());
      stamps.add(sim.commit(change().replica(replica)).stamp().orElseThrow());
      sim.crash();
    }
    assertThat(stamps).isSorted().doesNotHaveDuplicates();
  }

  private void assertDeferredBy(String replica) {
    for (CollectionReport report : List.of(sim.collect(), sim.collectPartition(0))) {
      assertThat(report.reclaimed()).isZero();
      assertThat(report.deferred())
          .containsExactly(new Holder(Holder.Kind.REPLICA, "cache", replica));
    }
  }
}
