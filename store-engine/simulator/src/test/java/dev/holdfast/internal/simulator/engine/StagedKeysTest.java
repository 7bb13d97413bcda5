package dev.holdfast.internal.simulator.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.query.DuplicateKeyException;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.SetStatus;
import dev.holdfast.internal.store.spi.WriteBatch;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The index keys that a large transaction stores before its commit, and what becomes of them. */
class StagedKeysTest {
  private static final IndexDefinition UNIQUE = new IndexDefinition(List.of("k"), true, false);

  private final ScriptedEngine sim = new ScriptedEngine();
  private final long set =
      sim.engine
          .commit(
              ChangeSet.builder()
                  .create(
                      "set",
                      IndexDefinition.SET_TYPE,
                      Map.of(
                          IndexDefinition.FIELD, IndexDefinition.toValue(Map.of("byKey", UNIQUE))))
                  .root("set", Value.newRef("set"))
                  .build())
          .ids()
          .get("set");

  @Test
  void acceptsDuplicatesOfAnIndexThatTheSameTransactionDrops() {
    sim.engine.commit(stage(1, 1, 2), redefining(Map.of()), null);

    assertThat(sim.engine.indexes(set)).isEqualTo(new SetStatus(3, Map.of()));
    assertThat(sim.engine.verify().problems()).isEmpty();
  }

  @Test
  void refusesDuplicatesOfAnIndexThatTheSameTransactionOnlyRenames() {
    String transaction = stage(1, 1, 2);

    DuplicateKeyException refusal =
        catchThrowableOfType(
            DuplicateKeyException.class,
            () -> sim.engine.commit(transaction, redefining(Map.of("renamed", UNIQUE)), null));

    assertThat(refusal.index()).isEqualTo("renamed");
    assertThat(sim.engine.indexes(set).members()).isZero();
  }

  @Test
  void deletesThePagesOfAnUnusedRunWhoseEntryIsDamaged() {
    SortedSet<String> before = entries("keys/");
    String transaction =
        stage(IntStream.rangeClosed(1, 30).map(key -> Math.min(key, 29)).toArray());
    assertThat(
            catchThrowableOfType(
                DuplicateKeyException.class,
                () -> sim.engine.commit(transaction, ChangeSet.EMPTY, null)))
        .isNotNull();
    String run = entries("keys/run/").last();
    assertThat(before).doesNotContain(run);
    sim.storage.write(new WriteBatch().putEntry(run, new byte[] {1, 2, 3, 4, 5}));

    sim.clock.advance(Duration.ofSeconds(2));
    sim.scheduler.runUntilIdle();

    assertThat(entries("keys/"))
        .noneMatch(key -> key.contains(run.substring("keys/run/".length()) + "/"))
        .doesNotContain(run);
  }

  private String stage(int... keys) {
    ChangeSet.Builder changes = ChangeSet.builder();
    for (int i = 0; i < keys.length; i++) {
      changes.create("m" + i, "Node", Map.of("k", Value.of(keys[i])));
      changes.members(MemberChange.adding(Value.ref(set), Value.newRef("m" + i)));
    }
    String transaction = sim.engine.begin(Transaction.DEFAULT_LEASE).id();
    sim.engine.stage(transaction, changes.build());
    return transaction;
  }

  private ChangeSet redefining(Map<String, IndexDefinition> indexes) {
    return ChangeSet.builder()
        .update(
            Update.of(set, Condition.ALWAYS)
                .withSet(IndexDefinition.FIELD, IndexDefinition.toValue(indexes)))
        .build();
  }

  private SortedSet<String> entries(String prefix) {
    SortedSet<String> keys = new TreeSet<>();
    sim.storage.scanEntries(prefix, prefix + "~", (key, value) -> keys.add(key));
    return keys;
  }
}
