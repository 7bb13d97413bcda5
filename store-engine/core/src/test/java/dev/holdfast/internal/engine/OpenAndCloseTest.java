package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.store.error.ErrorCode.CORRUPT;
import static dev.holdfast.internal.store.error.ErrorCode.STORAGE_FULL;
import static dev.holdfast.internal.store.error.ErrorCode.UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.format.StoreHeader;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.spi.WriteBatch;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.internal.testing.WriteFault;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class OpenAndCloseTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  @Test
  void reopensAsItWasWithoutWriting() {
    sim.root("it", sim.node());
    ServiceInfo before = sim.engine.info();
    sim.restart();
    sim.scheduler.advance(Duration.ofSeconds(5));
    assertThat(sim.engine.info()).isEqualTo(before);
    assertThat(sim.storage.writes()).isZero();
  }

  @Test
  void refusesANewerFormatUntouched() {
    byte[] newer = {(byte) (StoreHeader.FORMAT_VERSION + 1), 42};
    sim.storage.write(new WriteBatch().putEntry(StoreHeader.KEY, newer));
    assertRefusedUntouched(UNAVAILABLE, "format version " + newer[0]);
  }

  @Test
  void doesNotTakeAStoreWithoutItsHeaderForAnEmptyOne() {
    sim.root("it");
    sim.storage.dropEntry(StoreHeader.KEY);
    assertRefusedUntouched(CORRUPT, "header is missing");
  }

  @ParameterizedTest
  @ValueSource(strings = {"header", "position", "name/", "ids/"})
  void refusesAStoreWhoseOwnEntriesAreDamaged(String prefix) {
    sim.node();
    sim.collect();
    String key =
        sim.storage.entryKeys().stream()
            .filter(it -> it.startsWith(prefix))
            .findFirst()
            .orElseThrow();
    sim.storage.corruptEntry(key);
    assertRefusedUntouched(CORRUPT, key);
  }

  @ParameterizedTest
  @EnumSource
  void opensAfterItsVeryFirstWriteFailed(WriteFault.Effect effect) {
    SimulatedStorage empty = new SimulatedStorage();
    empty.failNextWrite(WriteFault.full(effect));
    assertRefused(STORAGE_FULL, () -> sim.open(empty));
    sim.open(empty.crashKeepingUnsynced());
    sim.assertStoresOnly(sim.node());
  }

  @Test
  void closeLetsAcceptedCommitsFinishAndRollsBackTheRest() {
    sim.stage(sim.begin(), change().create("staged", "Node", refs()));
    var commit = sim.start(change().create("it", "Node", refs()));
    sim.engine.close();
    assertThat(commit).isCompleted();
    assertThat(sim.storage.isClosed()).isTrue();

    sim.restart();
    sim.scheduler.runUntilIdle();
    sim.assertStoresOnly(commit.join().ids().get("it"));
  }

  @Test
  void closedEngineRefusesEveryCall() {
    String transaction = sim.begin();
    sim.engine.close();
    List<Runnable> calls =
        List.of(
            sim.engine::info,
            sim.engine::snapshot,
            sim.engine::verify,
            sim::begin,
            sim::node,
            sim::collect,
            () -> sim.read(0),
            () -> sim.stage(transaction, change()),
            () -> sim.commit(transaction, change()),
            () -> sim.engine.rollback(transaction));
    calls.forEach(call -> assertRefused(UNAVAILABLE, call::run).hasMessageContaining("closed"));
  }

  @Test
  void closeAtAnyStepOfACollectionAnswersAllWhoWait() {
    int steps =
        SimulatedEngine.forEachStep(
            (each, step) -> {
              long live = each.root("live");
              each.node(each.node());
              var running = each.startCollection();
              boolean pending = each.step(step, running);
              var queued = each.startCollection();
              each.restart();
              assertThat(running).isDone();
              assertThat(queued).isCompletedExceptionally();
              each.collect();
              each.assertStoresOnly(live);
              return pending;
            });
    assertThat(steps).isGreaterThan(8);
  }

  private void assertRefusedUntouched(ErrorCode code, String words) {
    assertRefused(code, sim::crash).hasMessageContaining(words);
    assertThat(sim.storage.writes()).isZero();
    assertThat(sim.storage.isClosed()).isTrue();
  }
}
