package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.always;
import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.increment;
import static dev.holdfast.internal.engine.Changes.padding;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.engine.Changes.set;
import static dev.holdfast.internal.store.error.ErrorCode.INVALID;
import static dev.holdfast.internal.store.error.ErrorCode.OBJECT_GONE;
import static dev.holdfast.internal.store.error.ErrorCode.TOO_LARGE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UpdateTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final long id = sim.create(Map.of("name", Value.of("Lab")));

  @Test
  void createsACycleWithDenseIdsInOrder() {
    CommitResult result =
        sim.commit(change().create("b", "Node", refs("a")).create("a", "Node", refs("b")));
    assertThat(result.ids()).containsExactly(Map.entry("b", id + 1), Map.entry("a", id + 2));
    assertThat(sim.read(id + 1))
        .isEqualTo(new StoredObject(id + 1, "Node", result.seq(), refs(id + 2)));
    assertThat(sim.read(id + 2).fields()).isEqualTo(refs(id + 1));
  }

  @Test
  void setKeepsFieldsInTheOrderFirstWrittenAndUnsetRemovesThem() {
    sim.commit(set(id, "b", 1).withSet("a", Value.NULL).withSet("name", Value.of("Hall")));
    assertThat(sim.read(id).fields().keySet()).containsExactly("name", "b", "a");
    sim.commit(always(id).withUnset("b").withUnset("absent"));
    assertThat(sim.read(id).fields()).isEqualTo(Map.of("name", Value.of("Hall"), "a", Value.NULL));
  }

  @Test
  void appendTakesAnAbsentOrNullFieldAsEmpty() {
    sim.commit(always(id).withSet("null", Value.NULL).withAppend("list", Value.of(1)));
    sim.commit(
        change()
            .create("door", "Node", Map.of())
            .update(
                always(id)
                    .withAppend("list", Value.newRef("door"))
                    .withAppend("null", Value.of(2))));
    assertThat(sim.field(id, "list")).isEqualTo(Value.array(Value.of(1), Value.ref(id + 1)));
    assertThat(sim.field(id, "null")).isEqualTo(Value.array(Value.of(2)));
  }

  @ParameterizedTest
  @CsvSource({
    "1, 2, 3",
    "0.1, 0.2, 0.3",
    "1.10, -1, 0.10",
    "9223372036854775807, 1, 9223372036854775808"
  })
  void incrementIsExact(BigDecimal first, BigDecimal second, BigDecimal sum) {
    sim.commit(always(id).withIncrement("n", first));
    sim.commit(always(id).withIncrement("n", second));
    assertThat(sim.field(id, "n")).isEqualTo(Value.of(sum));
  }

  @Test
  void incrementLeavesAFloatAFloat() {
    sim.commit(increment(id, "n").withSet("n", new Value.Real(0.5)));
    assertThat(sim.field(id, "n")).isEqualTo(new Value.Real(1.5));
  }

  @Test
  void partsAndRepeatedUpdatesApplyInOrder() {
    sim.commit(
        change()
            .update(
                increment(id, "n")
                    .withSet("n", Value.of(10))
                    .withUnset("name")
                    .withAppend("name", Value.of(1)))
            .update(increment(id, "n").withSet("name", Value.array(Value.of(2))))
            .update(always(id).withAppend("name", Value.of(3))));
    assertThat(sim.read(id).fields())
        .isEqualTo(Map.of("n", Value.of(12), "name", Value.array(Value.of(2), Value.of(3))));
  }

  @Test
  void nullRemovesARootAndRootsApplyAfterUpdates() {
    sim.commit(change().root("old", Value.ref(id)));
    sim.commit(change().root("old", Value.NULL).root("n", Value.of(2)).update(set(0, "n", 1)));
    assertThat(sim.read(0).fields()).isEqualTo(Map.of("n", Value.of(2)));
  }

  @Test
  void commitThatChangesNothingWritesNothing() {
    long writes = sim.storage.writes();
    assertThat(sim.commit(change().read(id, 1)).seq()).isEqualTo(1);
    assertThat(sim.storage.writes()).isEqualTo(writes);
  }

  @Test
  void refusesToAppendOrAddToAFieldOfAnotherKind() {
    assertNoEffect(INVALID, change().update(increment(id, "name")), "cannot increment \"name\"");
    assertNoEffect(
        INVALID,
        change().update(always(id).withAppend("name", Value.NULL)),
        "cannot append to \"name\"");
  }

  @Test
  void refusesUndefinedAndRepeatedLabels() {
    assertNoEffect(INVALID, change().create("a", "Node", refs("b")), "new:b");
    assertNoEffect(INVALID, change().update(point(id, "b")), "new:b");
    assertNoEffect(INVALID, change().root("b", Value.newRef("b")), "new:b");
    assertNoEffect(
        INVALID, change().create("a", "Node", refs()).create("a", "Node", refs()), "twice");
  }

  @Test
  void refusesUnknownObjectsWhereverTheyAreNamed() {
    assertNoEffect(OBJECT_GONE, change().create("a", "Node", refs(99)), "object 99");
    assertNoEffect(OBJECT_GONE, change().update(always(-5)), "object -5");
    assertNoEffect(OBJECT_GONE, change().update(point(id, Long.MAX_VALUE)), "" + Long.MAX_VALUE);
    assertNoEffect(
        OBJECT_GONE, change().update(always(id).withAppend("list", Value.ref(99))), "object 99");
    assertNoEffect(OBJECT_GONE, change().read(99, 1), "object 99");
    assertNoEffect(OBJECT_GONE, change().root("a", Value.ref(99)), "object 99");
  }

  @Test
  void refusesReferencesToTheRootsAndToUnknownPeers() {
    assertNoEffect(INVALID, change().update(point(id, 0)), "object 0");
    assertNoEffect(INVALID, change().root("far", new Value.PeerRef("depot", 1)), "\"depot\"");
  }

  @Test
  void refusesToRewriteMoreThanItsBound() {
    sim.restartWith(settings -> settings.withUpdateBytes(1_000));
    long large = sim.create(padding(2_000));
    assertNoEffect(TOO_LARGE, change().update(set(large, "n", 1)), "1000 bytes");
  }

  private void assertNoEffect(ErrorCode code, ChangeSet.Builder changes, String words) {
    ServiceInfo before = sim.engine.info();
    assertRefused(code, () -> sim.commit(changes.create("bystander", "Node", Map.of())))
        .hasMessageContaining(words);
    assertThat(sim.engine.info()).isEqualTo(before);
  }
}
