package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.store.error.ErrorCode.CORRUPT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.store.Value;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DamagedListsTest {
  private static final String LIST = Entries.key(Entries.key("irl/", 1) + "/", 2);

  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final long target = sim.nodeInNextPartition();
  private final long spare = sim.node();
  private final long owner = sim.nodeInNextPartition(target);

  @BeforeEach
  void storeTheLists() {
    sim.commit(change().root("owner", Value.ref(owner)));
    sim.restart();
  }

  @ParameterizedTest
  @ValueSource(strings = {"fails its checksum", "is missing"})
  void stopTheCollectionOfTheirTargetUntilTheirSourceIsCollected(String damage) {
    damageList(damage);
    assertRefused(CORRUPT, () -> sim.collectPartition(1)).hasMessageContaining(damage);
    assertThat(sim.engine.info().objects()).isEqualTo(3);

    sim.collectPartition(2);
    sim.collectPartition(1);
    sim.assertStoresOnly(target, owner);
  }

  @Test
  void doNotStopAFullPass() {
    sim.storage.corruptEntry(LIST);
    assertThat(sim.collect().reclaimed()).isEqualTo(1);
    assertThat(sim.closure(owner)).containsExactly(owner, target);
  }

  @Test
  void doNotStopCommitsWhoseNotesCannotBeAddedToThem() {
    sim.storage.corruptEntry(LIST);
    sim.commit(point(owner, target, spare));
    // With notes from a second partition, those of the first are due to be stored.
    sim.commit(point(spare, owner));
    sim.crash();
    sim.collectPartition(1);
    sim.assertStoresOnly(target, spare, owner);
  }

  @ParameterizedTest
  @ValueSource(strings = {"fails its checksum", "is missing"})
  void areRebuiltByTheCollectionAfterTheOneThatMetThem(String damage) {
    damageList(damage);
    assertRefused(CORRUPT, () -> sim.collectPartition(1));
    sim.collectPartition(1);
    sim.assertStoresOnly(target, owner);
  }

  @Test
  void damagedSummaryDoesNotKeepTheStoreFromOpening() {
    sim.storage.corruptEntry(Entries.key("irl-from/", 2));
    sim.restart();
    sim.collectPartition(1);
    sim.assertStoresOnly(target, owner);
  }

  @Test
  void damagedSummaryIsRebuiltByCollectingItsPartition() {
    sim.storage.corruptEntry(Entries.key("irl-from/", 2));
    sim.commit(point(owner));
    sim.collectPartition(2);
    sim.collectPartition(1);
    sim.assertStoresOnly(owner);
    assertThat(sim.status().irl()).isEqualTo(1);
  }

  private void damageList(String damage) {
    if (damage.equals("is missing")) {
      sim.storage.dropEntry(LIST);
    } else {
      sim.storage.corruptEntry(LIST);
    }
  }
}
