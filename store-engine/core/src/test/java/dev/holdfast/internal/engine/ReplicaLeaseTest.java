package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.set;
import static dev.holdfast.internal.store.error.ErrorCode.EXPIRED;
import static dev.holdfast.internal.store.error.ErrorCode.INVALID;
import static dev.holdfast.internal.store.error.ErrorCode.NOT_FOUND;
import static dev.holdfast.internal.store.error.ErrorCode.STORAGE_FULL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReplicaLeaseTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final long held = sim.node();
  private final String replica = sim.durableReplica();
  private final long stamp = sim.send(replica, held);

  @Test
  void holdingsLastExactlyAsLongAsTheLease() {
    sim.clock.advance(RegistrationSettings.DEFAULT_LEASE.minusMillis(1));
    assertThat(sim.collect().reclaimed()).isZero();
    sim.clock.advance(Duration.ofMillis(1));
    assertThat(sim.collect().reclaimed()).isEqualTo(1);
  }

  @Test
  void reportsFetchesAndCommitsRenewIt() {
    sim.passSeconds(50);
    sim.report(replica, stamp, held);
    sim.passSeconds(50);
    sim.send(replica, 0);
    sim.passSeconds(50);
    sim.commit(change().replica(replica));
    sim.passSeconds(50);
    sim.collect();
    sim.assertStoresOnly(held);
  }

  @Test
  void reportRenewsItWhileTheDiskIsFull() {
    sim.storage.fillDisk();
    sim.passSeconds(50);
    assertRefused(STORAGE_FULL, () -> sim.report(replica, stamp));
    sim.passSeconds(50);
    sim.storage.heal();
    sim.collect();
    sim.assertStoresOnly(held);
  }

  @Test
  void everyUseAfterItIsExpired() {
    sim.clock.advance(RegistrationSettings.DEFAULT_LEASE);
    assertThat(sim.engine.replicas()).isEmpty();
    assertRefused(EXPIRED, () -> sim.send(replica, held)).hasMessageContaining("register again");
    assertRefused(EXPIRED, () -> sim.engine.changes(0, replica, Duration.ZERO));
    assertRefused(EXPIRED, () -> sim.report(replica, stamp, held));
    assertRefused(EXPIRED, () -> sim.commit(change().replica(replica).update(set(held, "n", 1))));
    assertThat(sim.field(held, "n")).isNull();
  }

  @Test
  void itsEndIsDurableAndLeavesNothingBehind() {
    sim.report(replica, stamp, held);
    sim.send(replica, held);
    sim.passSeconds(61);
    sim.crash();
    assertRefused(EXPIRED, () -> sim.send(replica, held));
    assertThat(sim.storage.entryKeys()).noneMatch(key -> key.contains(replica));
  }

  @Test
  void restartRenewsIt() {
    sim.passSeconds(59);
    sim.clock.advance(Duration.ofDays(1));
    sim.crash();
    sim.passSeconds(59);
    sim.collect();
    sim.assertStoresOnly(held);
  }

  @Test
  void deregisteringMayBeRepeated() {
    sim.engine.deregister(replica);
    sim.engine.deregister(replica);
    assertRefused(EXPIRED, () -> sim.send(replica, held));
    assertRefused(NOT_FOUND, () -> sim.engine.deregister("nonsense"));
  }

  @ParameterizedTest
  @ValueSource(longs = {-1, 0, 367})
  void refusesALeaseOutOfBounds(long days) {
    assertRefused(
        INVALID,
        () -> sim.engine.register(new RegistrationSettings("it", true, Duration.ofDays(days))));
  }
}
