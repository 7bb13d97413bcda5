package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.always;
import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.ifField;
import static dev.holdfast.internal.engine.Changes.increment;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.engine.Changes.set;
import static dev.holdfast.internal.store.error.ErrorCode.CONFLICT;
import static dev.holdfast.internal.store.error.ErrorCode.EXPIRED;
import static dev.holdfast.internal.store.error.ErrorCode.INVALID;
import static dev.holdfast.internal.store.error.ErrorCode.TOO_LARGE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.testing.WriteFault;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class IdempotencyTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final long counter = sim.root("counter");
  private final ChangeSet changes =
      change().create("it", "Node", refs()).update(increment(counter, "n")).build();

  @Test
  void repeatGetsTheFirstAnswerAlsoAfterACollectionAndACrash() {
    CommitResult first = sim.engine.commit(changes, "key");
    sim.node();
    sim.collect();
    sim.crash();
    assertThat(sim.engine.commit(changes, "key")).isEqualTo(first);
    assertApplied(1);
  }

  @Test
  void repeatInTheSameBatchAppliesOnce() {
    var first = sim.engine.startCommit(changes, "key");
    var second = sim.engine.startCommit(changes, "key");
    assertThat(sim.await(second)).isEqualTo(sim.await(first));
    assertApplied(1);
  }

  @Test
  void sameKeyWithAnyOtherChangesIsInvalid() {
    List<ChangeSet> different =
        Stream.of(
                change(),
                change().create("a", "Node", refs()),
                change().create("b", "Node", refs()),
                change().create("a", "Other", refs()),
                change().create("a", "Node", refs("a")),
                change().create("a", "Node", refs(counter)),
                change().update(always(counter)),
                change().update(ifField(counter, "x", Value.NULL)),
                change().update(set(counter, "n", 1)),
                change().update(set(counter, "n", 2)),
                change().update(increment(counter, "n")),
                change().update(always(counter).withUnset("n")),
                change().update(always(counter).withAppend("n", Value.of(1))),
                change().root("n", Value.of(1)))
            .map(ChangeSet.Builder::build)
            .toList();
    for (int i = 0; i < different.size(); i++) {
      String key = "key " + i;
      ChangeSet first = different.get(i);
      sim.engine.commit(first, key);
      different.stream()
          .filter(other -> !other.equals(first))
          .forEach(
              other ->
                  assertRefused(INVALID, () -> sim.engine.commit(other, key))
                      .hasMessageContaining(key));
    }
  }

  @Test
  void refusedCommitDoesNotSpendItsKey() {
    assertRefused(CONFLICT, () -> sim.engine.commit(change().read(counter, 99).build(), "key"));
    sim.engine.commit(changes, "key");
    assertApplied(1);
  }

  @Test
  void commitOfATransactionCanBeRepeatedAfterARestart() {
    String transaction = sim.begin();
    sim.stage(transaction, change().create("early", "Node", refs("it")));
    CommitResult first = sim.engine.commit(transaction, changes, "key");
    sim.crash();
    assertThat(sim.engine.commit(transaction, changes, "key")).isEqualTo(first);
    assertRefused(EXPIRED, () -> sim.engine.commit(transaction, changes, "other key"));
    assertApplied(1);
  }

  @ParameterizedTest
  @EnumSource
  void repeatSettlesAnUnknownOutcome(WriteFault.Effect effect) {
    sim.storage.failNextWrite(WriteFault.unavailable(effect));
    sim.storage.failRecoveries(1);
    assertThatThrownBy(() -> sim.engine.commit(changes, "key"))
        .isInstanceOf(CommitInDoubtException.class);
    sim.engine.commit(changes, "key");
    assertApplied(1);
  }

  @Test
  void keyIsKeptForItsLifetimeAndThenDropped() {
    sim.engine.commit(changes, "old");
    letPass(Duration.ofHours(23));
    sim.engine.commit(changes, "old");
    sim.engine.commit(changes, "young");
    assertApplied(2);

    sim.restart();
    letPass(Duration.ofHours(2));
    sim.engine.commit(changes, "young");
    assertApplied(2);
    sim.engine.commit(changes, "old");
    assertApplied(3);

    letPass(Duration.ofHours(25));
    assertThat(sim.storage.entryKeys()).noneMatch(key -> key.startsWith("key/"));
  }

  @Test
  void keyIsAnyTextThatIsNeitherEmptyNorOverlong() {
    sim.engine.commit(changes, "\ud800\n");
    sim.engine.commit(changes, "\ud801\n");
    assertRefused(INVALID, () -> sim.engine.commit(changes, ""));
    assertRefused(TOO_LARGE, () -> sim.engine.commit(changes, "k".repeat(Limits.NAME_LENGTH + 1)));
    assertApplied(2);
  }

  /** The order of a hash map, or of Map.of, can change when the client restarts. */
  @Test
  void repeatMayListItsFieldsInAnotherOrder() {
    Function<Comparator<String>, ChangeSet> inOrder =
        order -> {
          NavigableMap<String, Value> members = new TreeMap<>(order);
          members.putAll(Map.of("a", Value.of(1), "b", Value.of(2)));
          NavigableMap<String, Value> fields = new TreeMap<>(members);
          fields.put("nested", Value.array(new Value.Struct(members)));
          return change().create("it", "Node", fields).build();
        };
    CommitResult first = sim.engine.commit(inOrder.apply(Comparator.naturalOrder()), "key");
    assertThat(sim.engine.commit(inOrder.apply(Comparator.reverseOrder()), "key")).isEqualTo(first);
  }

  private void letPass(Duration time) {
    sim.clock.advance(time);
    sim.scheduler.runUntilIdle();
  }

  private void assertApplied(int times) {
    assertThat(sim.field(counter, "n")).isEqualTo(Value.of(times));
  }

  @ParameterizedTest
  @EnumSource
  void anEmbeddedEngineStoresNoKeyAndStillSettlesAnUnknownOutcome(WriteFault.Effect effect) {
    sim.restartWith(settings -> settings.withKeyLifetime(Duration.ZERO));
    sim.storage.failNextWrite(WriteFault.unavailable(effect));
    sim.storage.failRecoveries(1);
    assertThatThrownBy(() -> sim.engine.commit(changes, "key"))
        .isInstanceOf(CommitInDoubtException.class);
    sim.engine.commit(changes, "key");
    assertApplied(1);
    assertThat(sim.storage.entryKeys()).noneMatch(key -> key.startsWith("key/"));
  }
}
