package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.nodes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.engine.transaction.NumberedKeys;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The idempotency keys of a replica's commits. */
class ReplicaKeysTest {
  private static final String KEY = "outbox-1";

  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final String durable = register(true);

  @Test
  void durableReplicasKeyIsKeptUntilItIsAcknowledged() {
    CommitResult first = commit(durable);
    sim.crash();
    passDays(30);
    assertThat(commit(durable)).isEqualTo(first);

    acknowledge(durable);
    sim.crash();
    passDays(1);
    assertThat(commit(durable).seq()).isGreaterThan(first.seq());
  }

  @Test
  void aCopyOfAReplicaCannotRepeatACommitWhoseAnswerIsForgotten() {
    String key = NumberedKeys.of("a".repeat(32), 1);
    ChangeSet changes = ChangeSet.builder().create("it", "Node", Map.of()).build();
    long seq = sim.engine.commit(changes, key).seq();
    passDays(30);

    assertThatThrownBy(() -> sim.engine.commit(changes, key)).hasMessageContaining("long ago");
    assertThat(sim.engine.info().seq()).isEqualTo(seq);
  }

  @Test
  void acknowledgedKeyStillHasItsUsualLifetime() {
    long seq = commit(durable).seq();
    acknowledge(durable);
    passDays(0);
    assertThat(commit(durable).seq()).isEqualTo(seq);
  }

  @Test
  void anotherReplicaCannotAcknowledgeIt() {
    long seq = commit(durable).seq();
    acknowledge(register(true));
    passDays(2);
    assertThat(commit(durable).seq()).isEqualTo(seq);
  }

  @Test
  void keyGoesWithItsReplica() {
    commit(durable);
    sim.engine.deregister(durable);
    passDays(2);
    assertThat(sim.storage.entryKeys()).noneMatch(key -> key.startsWith("key/"));
  }

  @Test
  void inMemoryReplicasKeyExpiresAsUsual() {
    String replica = register(false);
    long seq = commit(replica).seq();
    passDays(2);
    assertThat(commit(replica).seq()).isGreaterThan(seq);
  }

  @Test
  void repeatHoldsAgainWhatAReportReleasedWhileTheAnswerWasLost() {
    long created = commit(durable).ids().get("n0");
    sim.report(durable, sim.send(durable, 0));
    commit(durable);
    sim.collect();
    sim.assertStoresOnly(created);
  }

  private String register(boolean isDurable) {
    return sim.engine.register(new RegistrationSettings("it", isDurable, Duration.ofDays(100)));
  }

  private CommitResult commit(String replica) {
    return sim.engine.commit(nodes("n", 1).replica(replica).build(), KEY);
  }

  private void acknowledge(String replica) {
    sim.engine.report(replica, new HoldingsReport(0, List.of(), List.of(KEY), null));
  }

  /** And two hours more, since keys are looked at hourly. */
  private void passDays(int days) {
    sim.clock.advance(Duration.ofDays(days).plusHours(2));
    sim.scheduler.runUntilIdle();
  }
}
