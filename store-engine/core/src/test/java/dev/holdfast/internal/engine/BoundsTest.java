package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.always;
import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.increment;
import static dev.holdfast.internal.engine.Changes.padding;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.engine.Changes.set;
import static dev.holdfast.internal.store.error.ErrorCode.STORAGE_FULL;
import static dev.holdfast.internal.store.error.ErrorCode.TOO_LARGE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Ways in which memory or storage could grow past what the settings allow. */
class BoundsTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  @BeforeEach
  void tighten() {
    sim.restartWith(settings -> settings.withUpdateBytes(10_000).withSnapshotBytes(3_000));
  }

  @Test
  void objectsThatACommitShrinksCountAtTheirOldSize() {
    ChangeSet.Builder changes = change();
    IntStream.range(0, 10)
        .forEach(i -> changes.update(always(sim.create(padding(5_000))).withUnset("padding")));
    assertRefused(TOO_LARGE, () -> sim.commit(changes));
  }

  @Test
  void namesInStagedUpdatesCountLikeValues() {
    long id = sim.node();
    String name = "x".repeat(20_000);
    for (ChangeSet.Builder changes :
        List.of(
            change().root(name, Value.NULL),
            change().update(always(id).withUnset(name)),
            change().update(set(id, name, 1)),
            change().update(increment(id, name)),
            change().update(always(id).withAppend(name)))) {
      String transaction = sim.begin();
      sim.stage(transaction, change().read(id, 1));
      assertRefused(TOO_LARGE, () -> sim.stage(transaction, changes));
    }
  }

  @Test
  void updatesThatAStageAcceptedCanBeCommitted() {
    String transaction = sim.begin();
    Value large = Value.of("x".repeat(5_000));
    sim.stage(transaction, change().root("large", large));
    sim.commit(transaction, change());
    assertThat(sim.field(0, "large")).isEqualTo(large);
  }

  @Test
  void failedWritesCostOpenSnapshotsNothing() {
    List<Long> large = Stream.generate(() -> sim.create(padding(2_000))).limit(5).toList();
    long small = sim.node();
    String older = sim.begin();
    sim.storage.fillDisk();
    large.forEach(id -> assertRefused(STORAGE_FULL, () -> sim.commit(set(id, "n", 1))));
    sim.storage.heal();
    sim.stage(older, change().create("it", "Node", refs()));

    String fresh = sim.begin();
    sim.commit(set(small, "n", 1));
    assertThat(sim.read(fresh, small).fields()).isEqualTo(refs());
    assertThat(sim.read(older, small).fields()).isEqualTo(refs());
  }

  @Test
  void damagedKeyDoesNotKeepTheOthersForGood() {
    IntStream.range(0, 3).forEach(i -> sim.engine.commit(ChangeSet.EMPTY, "key " + i));
    String damaged = keys().get(0);
    sim.storage.corruptEntry(damaged);
    sim.clock.advance(Duration.ofDays(2));
    sim.scheduler.runUntilIdle();
    assertThat(keys()).containsExactly(damaged);
  }

  private List<String> keys() {
    return sim.storage.entryKeys().stream().filter(key -> key.startsWith("key/")).toList();
  }
}
