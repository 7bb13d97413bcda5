package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.store.collector.CollectionRequest.FULL;
import static dev.holdfast.internal.store.collector.CollectionRequest.ofPartition;
import static dev.holdfast.internal.store.error.ErrorCode.CORRUPT;
import static dev.holdfast.internal.store.error.ErrorCode.STORAGE_FULL;
import static dev.holdfast.internal.store.error.ErrorCode.UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.testing.WriteFault;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class CollectorFailureTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  /** Garbage and live objects across two partitions, just after a crash. */
  private record Scene(SimulatedEngine sim, long child, long parent) {
    static final int OBJECTS = 5;

    static Scene on(SimulatedEngine sim) {
      long child = sim.node();
      long orphan = sim.node();
      sim.node(sim.nodeInNextPartition(orphan, child));
      long parent = sim.root("live", child);
      sim.crash();
      sim.scheduler.runUntilIdle();
      return new Scene(sim, child, parent);
    }

    /** Returns why the collection failed, if it did. */
    StoreException tryTo(CollectionRequest request) {
      return catchThrowableOfType(StoreException.class, () -> sim.collect(request));
    }

    /** By partitions, so that the lists must be right too. */
    void assertWorksAgain() {
      sim.storage.heal();
      sim.collectPartition(0);
      sim.assertSound();
      sim.collectPartition(1);
      sim.collect();
      sim.assertStoresOnly(child, parent);
    }
  }

  static Stream<CollectionRequest> requests() {
    return Stream.of(FULL, ofPartition(1));
  }

  static Stream<Arguments> requestsAndEffects() {
    return requests()
        .flatMap(
            it -> Stream.of(WriteFault.Effect.values()).map(effect -> Arguments.of(it, effect)));
  }

  @ParameterizedTest
  @MethodSource("requestsAndEffects")
  void anyWriteMayFail(CollectionRequest request, WriteFault.Effect effect) {
    List<ErrorCode> codes = new ArrayList<>();
    int writes =
        SimulatedEngine.forEachStep(
            (each, step) -> {
              Scene scene = Scene.on(each);
              each.storage.failWrite(step + 1, WriteFault.full(effect));
              Optional.ofNullable(scene.tryTo(request)).ifPresent(it -> codes.add(it.code()));
              boolean struck = each.storage.writes() > step;
              scene.assertWorksAgain();
              return struck;
            });
    // A write that happened after all is no failure, nor is that of the report.
    int failures = effect == WriteFault.Effect.APPLIED ? 0 : writes - 1;
    assertThat(writes).isGreaterThan(4);
    assertThat(codes).isEqualTo(Collections.nCopies(failures, STORAGE_FULL));
  }

  @ParameterizedTest
  @MethodSource("requestsAndEffects")
  void anyWriteMayHaveAnUnknownOutcomeAndEndInACrash(
      CollectionRequest request, WriteFault.Effect effect) {
    SimulatedEngine.forEachStep(
        (each, step) -> {
          Scene scene = Scene.on(each);
          each.storage.failWrite(step + 1, WriteFault.unavailable(effect));
          each.storage.failRecoveries(Integer.MAX_VALUE);
          scene.tryTo(request);
          boolean struck = each.storage.writes() > step;
          assertThat(each.closure(scene.parent())).containsExactly(scene.parent(), scene.child());
          each.open(
              effect == WriteFault.Effect.APPLIED
                  ? each.storage.crashKeepingUnsynced()
                  : each.storage.crash());
          scene.assertWorksAgain();
          return struck;
        });
  }

  @ParameterizedTest
  @MethodSource("requests")
  void anyReadMayFail(CollectionRequest request) {
    SimulatedEngine.forEachStep(
        (each, step) -> {
          Scene scene = Scene.on(each);
          AtomicInteger reads = new AtomicInteger();
          each.storage.beforeRead(
              () -> {
                if (reads.getAndIncrement() == step) {
                  each.storage.failReads();
                }
              });
          StoreException failure = scene.tryTo(request);
          each.storage.beforeRead(() -> {});
          boolean struck = reads.get() > step;
          assertThat(failure == null ? null : failure.code())
              .isEqualTo(struck ? UNAVAILABLE : null);
          assertThat(each.status().collections().get(0).reclaimed())
              .isEqualTo(Scene.OBJECTS - each.engine.info().objects());
          scene.assertWorksAgain();
          return struck;
        });
  }

  @Test
  void objectWhoseCondemningIsInDoubtCannotBeTakenUp() {
    long dead = sim.node();
    String transaction = sim.begin();
    sim.storage.failNextWrite(WriteFault.unavailable(WriteFault.Effect.APPLIED));
    sim.storage.failRecoveries(Integer.MAX_VALUE);
    assertRefused(UNAVAILABLE, sim::collect);
    assertRefused(UNAVAILABLE, () -> sim.read(transaction, dead));

    sim.storage.heal();
    sim.passSeconds(61);
    sim.assertStoresOnly();
  }

  @Test
  void damagedRecordStopsTheCollectionOfItsPartition() {
    Scene scene = Scene.on(sim);
    sim.storage.corruptRecord(scene.parent());
    assertThat(scene.tryTo(ofPartition(1)))
        .hasMessageContaining("object " + scene.parent() + " fails its checksum");
    assertThat(sim.engine.info().objects()).isEqualTo(Scene.OBJECTS);
  }

  @Test
  void damagedRecordStopsTheRebuildingOfItsPartitionsLists() {
    long target = sim.node();
    long owner = sim.nodeInNextPartition(target);
    sim.crash();
    sim.storage.corruptRecord(owner);
    assertRefused(CORRUPT, () -> sim.collectPartition(0));
    assertThat(sim.read(target).id()).isEqualTo(target);
  }

  @Test
  void automaticCollectionRetriesAtLeisureAndWorksOnceSpaceIsBack() {
    Scene scene = Scene.on(sim);
    sim.configure(CollectorSettings::automaticOn);
    sim.storage.fillDisk();
    sim.passSeconds(310);
    assertThat(sim.status().collections())
        .hasSize(5)
        .allSatisfy(report -> assertThat(report.error()).contains("disk is full"));
    assertThat(sim.closure(scene.parent())).containsExactly(scene.parent(), scene.child());

    sim.storage.heal();
    sim.passSeconds(60);
    sim.assertStoresOnly(scene.child(), scene.parent());
  }

  @Test
  void sweepThatFoundTheDiskFullGoesOnUnasked() {
    sim.litter(3);
    var collection = sim.startCollection();
    sim.stepUntil(() -> sim.storage.recordIds().size() == 3);
    sim.storage.fillDisk();
    assertRefused(STORAGE_FULL, () -> sim.await(collection));
    long writes = sim.storage.writes();
    sim.passSeconds(310);
    assertThat(sim.storage.writes() - writes).isEqualTo(5);

    sim.storage.heal();
    sim.passSeconds(60);
    sim.assertStoresOnly();
  }
}
