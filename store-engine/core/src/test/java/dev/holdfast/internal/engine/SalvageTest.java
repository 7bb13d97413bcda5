package dev.holdfast.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.engine.backup.Salvage;
import dev.holdfast.internal.store.SalvageResult;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SalvageTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final long leaf = sim.create(Map.of("name", Value.of("leaf")));
  private final long middle = sim.node(leaf);
  private final long top = sim.root("top", middle);

  @Test
  void replacesALostObjectAndKeepsWhatOnlyItReached() {
    sim.storage.corruptRecord(middle);

    SalvageResult saved = salvage();

    assertThat(saved)
        .isEqualTo(
            new SalvageResult(
                2, 1, 1, List.of("object 2 is lost: the record of object 2 fails its checksum")));
    assertThat(sim.collect().reclaimed()).isZero();
    assertThat(sim.closure(top)).containsExactly(top, middle);
    assertThat(sim.read(middle).type()).isEqualTo(SalvageResult.LOST_TYPE);
    assertThat(sim.field(leaf, "name")).isEqualTo(Value.of("leaf"));
  }

  @Test
  void keepsEverythingIfTheRootsAreLost() {
    sim.storage.dropRecord(0);

    assertThat(salvage().unreached()).isEqualTo(3);
    assertThat(sim.collect().reclaimed()).isZero();
    assertThat(sim.read(0).fields()).containsOnlyKeys(SalvageResult.FOUND_ROOT);
  }

  @Test
  void leavesOutWhatWasSweptOrNeverCommitted() {
    sim.litter(5);
    sim.collect();
    sim.stage(sim.begin(), Changes.nodes("staged", 3));

    assertThat(salvage()).isEqualTo(new SalvageResult(3, 0, 0, List.of()));
  }

  @Test
  void savesAllObjectsWhicheverEntryIsDamaged() {
    String transaction = sim.begin();
    sim.stage(transaction, Changes.nodes("staged", 1));
    sim.commit(transaction, Changes.change().root("late", Value.newRef("staged0")));
    sim.litter(5);
    sim.collect();
    SimulatedStorage whole = sim.storage.copy();
    assertThat(whole.entryKeys()).hasSizeGreaterThan(6);

    for (String key : whole.entryKeys()) {
      sim.storage = whole.copy();
      sim.storage.corruptEntry(key);
      assertThat(salvage()).as(key).extracting("objects", "lost").containsExactly(4L, 0L);
      assertThat(sim.closure(top)).as(key).containsExactly(top, middle, leaf);
    }
  }

  @Test
  void takesNoFailureThatMayPassForALoss() {
    SimulatedStorage away = sim.storage.copy();
    Salvage salvage = new Salvage(away, () -> {});
    away.failReads();

    assertThatThrownBy(() -> salvage.into(new SimulatedStorage()))
        .isInstanceOf(StorageException.class);
  }

  private SalvageResult salvage() {
    SimulatedStorage damaged = sim.storage.copy();
    SimulatedStorage fresh = new SimulatedStorage();
    long writes = damaged.writes();
    SalvageResult saved = new Salvage(damaged, () -> {}).into(fresh);
    assertThat(damaged.writes()).isEqualTo(writes);
    sim.open(fresh);
    sim.assertSound();
    return saved;
  }
}
