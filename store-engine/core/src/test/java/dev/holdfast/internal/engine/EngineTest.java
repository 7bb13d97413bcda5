package dev.holdfast.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.ChangeSet;
import dev.holdfast.store.FetchRequest;
import dev.holdfast.store.Transaction;
import dev.holdfast.store.Value;
import java.util.Map;
import org.junit.jupiter.api.Test;

class EngineTest {
  @Test
  void storesFetchesAndCollectsOnRealThreads() {
    SimulatedStorage storage = new SimulatedStorage();
    try (Engine engine = Engine.open(storage, 64)) {
      String transaction = engine.begin(Transaction.DEFAULT_LEASE).id();
      for (int i = 0; i < 1000; i++) {
        Map<String, Value> fields = Map.of("next", Value.newRef("n" + (i + 1) % 1000));
        engine.stage(transaction, ChangeSet.builder().create("n" + i, "Link", fields).build());
      }
      engine.commit(
          transaction, ChangeSet.builder().root("ring", Value.newRef("n0")).build(), null);
      assertThat(engine.fetch(FetchRequest.of(1).withDepth(FetchRequest.ALL)).objects())
          .hasSize(1000);
      assertThat(engine.collector().collect().join().reclaimed()).isZero();

      engine.commit(ChangeSet.builder().root("ring", Value.NULL).build());

      assertThat(engine.collector().collect().join().reclaimed()).isEqualTo(1000);
      assertThat(engine.verify().problems()).isEmpty();
      assertThat(storage.recordIds()).containsExactly(0L);
    }
  }
}
