package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.padding;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.store.collector.CollectionReport.Outcome.CANCELLED;
import static dev.holdfast.internal.store.collector.CollectionRequest.FULL;
import static dev.holdfast.internal.store.collector.CollectionRequest.ofPartition;
import static dev.holdfast.internal.store.error.ErrorCode.CONFLICT;
import static dev.holdfast.internal.store.error.ErrorCode.UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.collector.CollectorStatus;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CollectorControlTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  @Test
  void pauseAtAnyStepStopsTheWorkAndResumingFinishesItWithoutLoss() {
    SimulatedEngine.forEachStep(
        (each, step) -> {
          long moved = each.node();
          long from = each.node(moved);
          long to = each.root("to", from);
          each.litter(3);
          var collection = each.startCollection();
          boolean pending = each.step(step, collection);
          each.withCollectorPaused(() -> each.configure(CollectorSettings::pause));
          each.scheduler.runUntilIdle();
          long writes = each.storage.writes();
          assertThat(each.recordsReadBy(() -> each.passSeconds(5))).isZero();
          assertThat(each.storage.writes()).isEqualTo(writes);

          each.commit(change().update(point(from)).update(point(to, from, moved)));
          each.configure(CollectorSettings::resume);
          assertThat(each.await(collection).reclaimed()).isEqualTo(3);
          each.assertStoresOnly(moved, from, to);
          return pending;
        });
  }

  @Test
  void pausedCollectorStandsStillAndRefusesRequests() {
    long dead = sim.node();
    var collection = sim.startCollection();
    sim.withCollectorPaused(() -> sim.configure(settings -> settings.automaticOn().pause()));
    sim.passSeconds(300);
    assertThat(collection).isNotDone();
    sim.assertStoresOnly(dead);
    assertRefused(CONFLICT, sim::collect).hasMessageContaining("resume it first");

    sim.engine.collector().cancel();
    assertThat(sim.await(collection).outcome()).isEqualTo(CANCELLED);
  }

  @Test
  void cancelAtAnyStepReportsWhatWentAndLeavesTheRestForLater() {
    Set<String> outcomes = new HashSet<>();
    SimulatedEngine.forEachStep(
        (each, step) -> {
          long live = each.root("live");
          each.litter(3);
          var collection = each.startCollection();
          boolean pending = each.step(step, collection);
          each.engine.collector().cancel();
          CollectionReport report = each.await(collection);
          outcomes.add(report.outcome() + " " + report.reclaimed());
          assertThat(each.engine.info().objects()).isEqualTo(4 - report.reclaimed());
          assertThat(each.collect().reclaimed()).isEqualTo(3 - report.reclaimed());
          each.assertStoresOnly(live);
          return pending;
        });
    assertThat(outcomes).containsExactlyInAnyOrder("CANCELLED 0", "CANCELLED 3", "COMPLETED 3");
  }

  @Test
  void cancelAlsoEndsTheCollectionsThatWait() {
    long dead = sim.node();
    var collections = List.of(sim.startCollection(), sim.startCollection());
    sim.engine.collector().cancel();
    assertThat(collections).extracting(it -> sim.await(it).outcome()).containsOnly(CANCELLED);
    sim.passSeconds(5);
    sim.assertStoresOnly(dead);
  }

  @Test
  void closingAnswersTheCollectionsThatAreUnfinished() {
    var collections = List.of(sim.startCollection(), sim.startCollection());
    sim.engine.close();
    collections.forEach(it -> assertRefused(UNAVAILABLE, () -> sim.await(it)));
  }

  @Test
  void dryRunOnlyCounts() {
    long first = sim.node();
    long second = sim.nodeInNextPartition();
    CollectionReport full = sim.collect(FULL.asDryRun());
    CollectionReport partial = sim.collect(ofPartition(1).asDryRun());
    assertThat(List.of(full.garbage(), partial.garbage())).containsExactly(2L, 1L);
    assertThat(List.of(full.reclaimed(), partial.reclaimed())).containsOnly(0L);
    sim.assertStoresOnly(first, second);
  }

  @Test
  void dryRunKeepsTheListsAndTheCountOfCuts() {
    long target = sim.node();
    sim.nextPartition();
    long dead = sim.root("dead", target);
    sim.cutRoot("dead");
    sim.collectPartition(0);
    List<CollectorStatus.Partition> before = sim.status().partitions();
    sim.collect(FULL.asDryRun());
    assertThat(sim.collect(ofPartition(1).asDryRun()).garbage()).isEqualTo(1);
    assertThat(sim.status().partitions()).isEqualTo(before);
    sim.collectPartition(0);
    sim.assertStoresOnly(target, dead);
  }

  @ParameterizedTest
  @CsvSource({"20, 100, false, 100", "20, 25, false, 25", "20, 100, true, 20", "50, 10, true, 50"})
  void worksItsShareOfTheTime(int busyPercent, int idlePercent, boolean busy, double percent) {
    sim.configure(settings -> settings.withThrottle(busyPercent, idlePercent));
    sim.litter(100);
    sim.passSeconds(1);
    AtomicLong workedMillis = new AtomicLong();
    sim.storage.beforeWrite(
        batch -> {
          sim.clock.advance(Duration.ofMillis(10));
          workedMillis.addAndGet(10);
          if (busy) {
            sim.read(0);
          }
        });
    long millis = sim.collect().millis();
    assertThat(100.0 * workedMillis.get() / millis).isBetween(percent, percent * 1.05);
  }

  @Test
  void cancelEndsARestAtOnce() {
    sim.configure(settings -> settings.withThrottle(1, 1));
    sim.litter(3);
    sim.storage.beforeWrite(batch -> sim.clock.advance(Duration.ofSeconds(1)));
    var collection = sim.startCollection();
    sim.scheduler.runUntilIdle();
    assertThat(collection).isNotDone();
    sim.engine.collector().cancel();
    sim.scheduler.runUntilIdle();
    assertThat(collection).isCompletedWithValueMatching(it -> it.outcome() == CANCELLED);
  }

  @Test
  void takesSmallerStepsWhileClientsAreActive() {
    sim.restartWith(settings -> settings.withStepObjects(64));
    assertThat(largestSweepAfterSeconds(0)).isEqualTo(8);
    assertThat(largestSweepAfterSeconds(1)).isEqualTo(64);
  }

  @Test
  void givesSpaceBackOnlyWhenItSweptSomething() {
    sim.root("live");
    sim.collect();
    assertThat(sim.storage.compactions()).isZero();
    sim.create(padding(10_000));
    assertThat(sim.collect().freedBytes()).isBetween(9_900L, 10_100L);
    assertThat(sim.storage.compactions()).isEqualTo(1);
  }

  @Test
  void givesSpaceBackAtItsUsualPaceBesideReads() {
    assertThat(periodsOfCompaction(4, () -> sim.read(0))).containsExactly(50L, 50L, 50L);
  }

  @Test
  void restsLongerBesideCommitsUntilTheyOutrunIt() {
    List<Long> periods =
        periodsOfCompaction(100, () -> sim.commit(change().create("it", "Node", padding(100))));
    assertThat(periods).containsExactly(50L, 330L, 330L, 50L, 50L, 50L, 50L, 50L, 50L, 50L);
  }

  /** The milliseconds from step to step, if each takes 10 and frees nothing. */
  private List<Long> periodsOfCompaction(int steps, Runnable client) {
    sim.litter(3);
    List<Long> starts = new ArrayList<>();
    sim.storage.onCompact(
        () -> {
          starts.add(sim.clock.millis());
          sim.clock.advance(Duration.ofMillis(10));
          return starts.size() < steps;
        });
    var collection = sim.startCollection();
    while (!collection.isDone()) {
      client.run();
      sim.clock.advance(Duration.ofMillis(10));
      sim.scheduler.runUntilIdle();
    }
    return IntStream.range(1, starts.size())
        .mapToObj(i -> starts.get(i) - starts.get(i - 1))
        .toList();
  }

  private int largestSweepAfterSeconds(int seconds) {
    sim.litter(100);
    sim.passSeconds(seconds);
    AtomicInteger largest = new AtomicInteger();
    sim.storage.beforeWrite(
        batch -> largest.accumulateAndGet(batch.records().deletedIds().length, Math::max));
    sim.collect();
    return largest.get();
  }
}
