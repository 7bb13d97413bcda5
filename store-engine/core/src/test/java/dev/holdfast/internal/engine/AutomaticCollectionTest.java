package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.nodes;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.set;
import static dev.holdfast.internal.store.collector.CollectionReport.Outcome.CANCELLED;
import static dev.holdfast.internal.store.collector.CollectionReport.Outcome.COMPLETED;
import static dev.holdfast.internal.store.collector.CollectionRequest.FULL;
import static dev.holdfast.internal.store.collector.CollectionRequest.ofPartition;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AutomaticCollectionTest {
  /** Enough for any cascade here, and a full pass after it. */
  private static final int SETTLING_SECONDS = 300;

  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  @BeforeEach
  void switchOn() {
    sim.configure(CollectorSettings::automaticOn);
  }

  @Test
  void runsByDefault() {
    sim.open(new SimulatedStorage());
    long live = sim.root("live");
    sim.node();
    sim.passSeconds(SETTLING_SECONDS);
    sim.assertStoresOnly(live);
    assertThat(sim.status().collections()).isNotEmpty().allMatch(CollectionReport::automatic);
  }

  @Test
  void leavesGarbageAloneWhileSwitchedOff() {
    sim.configure(CollectorSettings::automaticOff);
    long dead = sim.root("dead");
    sim.cutRoot("dead");
    sim.passSeconds(SETTLING_SECONDS);
    sim.assertStoresOnly(dead);
  }

  @Test
  void takesThePartitionWithTheMostCutsFirst() {
    withoutFullPasses();
    List<Long> owners = new ArrayList<>();
    for (int children : new int[] {1, 3, 2, 0}) {
      long[] targets = LongStream.generate(sim::node).limit(children).toArray();
      owners.add(sim.root("owner" + children, targets));
      sim.nextPartition();
    }
    sim.passSeconds(2);
    owners.forEach(owner -> sim.commit(point(owner)));
    sim.passSeconds(29);
    assertThat(requests()).isEmpty();
    sim.passSeconds(SETTLING_SECONDS);
    assertThat(requests()).containsExactly(ofPartition(1), ofPartition(2), ofPartition(0));
    assertThat(sim.engine.info().objects()).isEqualTo(owners.size());
  }

  @Test
  void followsADeadChainThroughThePartitions() {
    withoutFullPasses();
    long last = sim.nodeInNextPartition();
    long middle = sim.nodeInNextPartition(last);
    long owner = sim.root("owner", sim.node(middle));
    sim.passSeconds(2);
    sim.commit(point(owner));
    sim.passSeconds(SETTLING_SECONDS);
    assertThat(requests()).containsExactly(ofPartition(2), ofPartition(1));
    sim.assertStoresOnly(owner);
  }

  @Test
  void fullPassNowAndThenReclaimsACycleAcrossPartitions() {
    long first = sim.root("cycle");
    sim.commit(point(first, sim.nodeInNextPartition(first)));
    sim.cutRoot("cycle");
    sim.passSeconds(59);
    assertThat(sim.engine.info().objects()).isEqualTo(2);
    sim.passSeconds(2);
    sim.assertStoresOnly();
  }

  @Test
  void keepsTheIntervalBetweenFullPassesUnderSteadyCommits() {
    for (int second = 0; second < 200; second += 10) {
      sim.root("root" + second);
      sim.passSeconds(10);
    }
    assertThat(requests()).containsExactly(FULL, FULL, FULL);
  }

  @Test
  void doesNothingWhileNothingChanges() {
    sim.root("live", sim.node());
    sim.node();
    sim.passSeconds(SETTLING_SECONDS);
    assertStandsStill();
    sim.restart();
    assertStandsStill();
    assertThat(sim.storage.writes()).isZero();
  }

  @Test
  void doesNothingWhileClientsKeepHoldingGarbage() {
    sim.send(
        sim.engine.register(new RegistrationSettings("it", true, Duration.ofDays(1))), sim.node());
    long fetched = sim.node();
    sim.read(sim.engine.begin(Duration.ofDays(1)).id(), fetched);
    sim.passSeconds(SETTLING_SECONDS);
    assertStandsStill();
    assertThat(sim.engine.info().objects()).isEqualTo(2);
  }

  @Test
  void commitThatCannotMakeGarbageStartsNothing() {
    long live = sim.root("live");
    sim.passSeconds(SETTLING_SECONDS);
    sim.commit(set(live, "n", 1));
    assertStandsStill();
  }

  @Test
  void sparesAYoungObjectAndReclaimsItLater() {
    sim.node();
    sim.passSeconds(50);
    long young = sim.node();
    sim.passSeconds(29);
    sim.assertStoresOnly(young);
    sim.passSeconds(SETTLING_SECONDS);
    sim.assertStoresOnly();
  }

  @Test
  void sparesAnObjectThatWasStagedLongAgoButCommittedJustNow() {
    String transaction = sim.begin();
    long young = sim.stage(transaction, nodes("n", 1)).get("n0");
    sim.passSeconds(50);
    sim.commit(transaction, change());
    sim.passSeconds(29);
    sim.assertStoresOnly(young);
    sim.passSeconds(SETTLING_SECONDS);
    sim.assertStoresOnly();
  }

  @Test
  void sparesTheTargetOfAFreshCutWhenAnOlderCutFallsDue() {
    sim.root("early");
    long late = sim.root("late");
    sim.passSeconds(2);
    sim.cutRoot("early");
    sim.passSeconds(25);
    sim.cutRoot("late");
    sim.passSeconds(29);
    sim.assertStoresOnly(late);
    sim.passSeconds(SETTLING_SECONDS);
    sim.assertStoresOnly();
  }

  @Test
  void reclaimsWhatWasStagedBeforeTheLastFullPassAndNeverLinked() {
    String transaction = sim.engine.begin(Duration.ofDays(1)).id();
    sim.stage(transaction, nodes("n", 1));
    sim.passSeconds(SETTLING_SECONDS);
    sim.commit(transaction, change());
    sim.passSeconds(SETTLING_SECONDS);
    sim.assertStoresOnly();
  }

  @Test
  void reclaimsWhatGarbageLinkedToDuringAFullPass() {
    long dead = sim.node();
    long linked = sim.node();
    var collection = sim.startCollection();
    sim.stepUntil(() -> sim.status().phase() == CollectorStatus.Phase.MARKING);
    sim.withCollectorPaused(() -> sim.commit(point(dead, linked)));
    assertThat(sim.await(collection).reclaimed()).isEqualTo(1);
    sim.passSeconds(SETTLING_SECONDS);
    sim.assertStoresOnly();
  }

  @ParameterizedTest
  @ValueSource(strings = {"report", "deregister", "lease", "rollback"})
  void reclaimsWhatAClientReleasesWithoutAFurtherCommit(String release) {
    long held = sim.node(sim.node());
    Duration lease = Duration.ofMinutes(20);
    String replica = sim.engine.register(new RegistrationSettings("it", false, lease));
    String transaction = sim.engine.begin(lease).id();
    long stamp = sim.send(replica, release.equals("rollback") ? 0 : held);
    sim.read(transaction, release.equals("rollback") ? held : 0);
    sim.passSeconds(SETTLING_SECONDS);
    assertThat(sim.engine.info().objects()).isEqualTo(2);

    switch (release) {
      case "report" -> sim.report(replica, stamp);
      case "deregister" -> sim.engine.deregister(replica);
      case "rollback" -> sim.engine.rollback(transaction);
      default -> sim.clock.advance(lease);
    }
    sim.passSeconds(SETTLING_SECONDS);
    sim.assertStoresOnly();
  }

  @Test
  void reclaimsWhatWaitedForAReplicasReportAfterARestart() {
    String replica = sim.engine.register(new RegistrationSettings("it", false, Duration.ofDays(1)));
    long dead = sim.node();
    sim.crash();
    sim.passSeconds(SETTLING_SECONDS);
    sim.assertStoresOnly(dead);
    sim.report(replica, sim.send(replica, 0));
    sim.passSeconds(SETTLING_SECONDS);
    sim.assertStoresOnly();
  }

  @Test
  void reclaimsWhatATransactionHeldWhenTheServiceCrashed() {
    long held = sim.node();
    sim.read(sim.begin(), held);
    assertThat(sim.collect().reclaimed()).isZero();
    sim.crash();
    sim.passSeconds(SETTLING_SECONDS);
    sim.assertStoresOnly();
  }

  @Test
  void markingGivesWayToAFullPassThatIsAskedFor() {
    sim.root("live");
    sim.node();
    sim.passSeconds(59);
    sim.clock.advance(Duration.ofSeconds(1));
    sim.stepUntil(() -> sim.status().phase() == CollectorStatus.Phase.MARKING);
    assertThat(sim.collect().reclaimed()).isEqualTo(1);
    assertThat(sim.status().collections())
        .extracting(CollectionReport::outcome)
        .containsExactly(COMPLETED, CANCELLED);
  }

  @ParameterizedTest
  @CsvSource({"compaction, 0", "sweep, 1"})
  void onlySlowMarkingOrSweepingPutsOffTheNextFullPass(String slow, int left) {
    sim.node();
    sim.storage.beforeWrite(
        batch -> {
          if (slow.equals("sweep") && batch.records().hasDeletions()) {
            sim.clock.advance(Duration.ofMinutes(1));
          }
        });
    sim.storage.onCompact(
        () -> {
          sim.clock.advance(Duration.ofMinutes(1));
          return false;
        });
    sim.collect();
    sim.node();
    sim.passSeconds(SETTLING_SECONDS);
    assertThat(sim.engine.info().objects()).isEqualTo(left);
  }

  private void withoutFullPasses() {
    sim.configure(settings -> settings.withSchedule(settings.delay(), Duration.ofDays(1)));
  }

  /** Oldest first. */
  private List<CollectionRequest> requests() {
    List<CollectionRequest> requests = new ArrayList<>();
    sim.status().collections().forEach(report -> requests.add(0, report.request()));
    return requests;
  }

  private void assertStandsStill() {
    List<CollectionRequest> before = requests();
    long writes = sim.storage.writes();
    assertThat(sim.recordsReadBy(() -> sim.passSeconds(4_000))).isZero();
    assertThat(sim.storage.writes()).isEqualTo(writes);
    assertThat(requests()).isEqualTo(before);
  }

  @Test
  void aDamagedRecordNeitherStarvesOtherPartitionsNorFailsAPassEveryMinute() {
    long damaged = sim.nodeInNextPartition();
    sim.commit(Changes.change().root("damaged", Value.ref(damaged)));
    sim.nextPartition();
    long owner = sim.root("owner", sim.node());
    sim.storage.corruptRecord(damaged);
    sim.passSeconds(45);
    sim.commit(point(owner));

    sim.passSeconds(3_600);

    assertThat(sim.engine.info().objects()).isEqualTo(2);
    assertThat(requests()).filteredOn(CollectionRequest.FULL::equals).hasSizeBetween(1, 6);
  }

  @Test
  void aDamagedPartitionWhoseListsAreLostDoesNotFailARunEveryMinute() {
    long owner = sim.root("owner", sim.node());
    long damaged = sim.nodeInNextPartition(owner);
    sim.commit(Changes.change().root("damaged", Value.ref(damaged)));
    sim.crash();
    sim.storage.corruptRecord(damaged);
    sim.commit(point(owner));

    sim.passSeconds(3_600);

    assertThat(requests()).hasSizeBetween(2, 12);
  }
}
