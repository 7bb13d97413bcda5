package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.store.error.ErrorCode.STORAGE_FULL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.testing.WriteFault;
import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class NameDictionaryTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  @Test
  void storesANameOnceForAllObjects() {
    Map<String, Value> fields = Map.of("f".repeat(150), Value.NULL);
    sim.create(fields);
    long before = sim.engine.info().bytes();
    sim.create(fields);
    assertThat(sim.engine.info().bytes() - before).isLessThan(30);
  }

  @Test
  void spellsOutTheNamesThatAFullDictionaryCannotTake() {
    int count = 34_000;
    ChangeSet.Builder changes = change();
    for (int i = 0; i < count; i++) {
      changes.create("n" + i, "Type" + i, Map.of("field" + i, Value.of(i)));
    }
    Map<String, Long> ids = sim.commit(changes).ids();
    sim.restart();

    assertThat(names()).isEqualTo(1 << 15);
    try (Snapshot snapshot = sim.engine.snapshot()) {
      for (int i = 0; i < count; i++) {
        long id = ids.get("n" + i);
        assertThat(snapshot.read(id))
            .isEqualTo(new StoredObject(id, "Type" + i, 1, Map.of("field" + i, Value.of(i))));
      }
    }
  }

  @Test
  void leavesOutTheKeysOfALargeMap() {
    Map<String, Value> map = new HashMap<>();
    IntStream.range(0, 500).forEach(i -> map.put("key" + i, Value.of(i)));
    long id = sim.create(Map.of("map", new Value.Struct(map)));
    assertThat(sim.field(id, "map")).isEqualTo(new Value.Struct(map));
    assertThat(names()).isEqualTo(2);
  }

  @Test
  void savesANameWhoseFirstWriteFailed() {
    Map<String, Value> fields = Map.of("fresh", Value.of(1));
    sim.storage.failNextWrite(WriteFault.full(WriteFault.Effect.ABSENT));
    assertRefused(STORAGE_FULL, () -> sim.create(fields));
    long id = sim.create(fields);
    sim.crash();
    assertThat(sim.read(id).fields()).isEqualTo(fields);
  }

  private long names() {
    return sim.storage.entryKeys().stream().filter(key -> key.startsWith("name/")).count();
  }
}
