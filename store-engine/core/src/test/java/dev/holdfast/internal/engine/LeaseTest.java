package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.engine.SimulatedEngine.WRITER;
import static dev.holdfast.internal.store.error.ErrorCode.EXPIRED;
import static dev.holdfast.internal.store.error.ErrorCode.INVALID;
import static dev.holdfast.internal.store.error.ErrorCode.NOT_FOUND;
import static dev.holdfast.internal.store.error.ErrorCode.TOO_MANY;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.object.Limits;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class LeaseTest {
  private static final Duration ALMOST = Transaction.DEFAULT_LEASE.minusSeconds(1);

  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  @Test
  void eachUseRenewsTheLease() {
    String transaction = sim.begin();
    sim.scheduler.advance(ALMOST);
    sim.read(transaction, 0);
    sim.scheduler.advance(ALMOST);
    long id = sim.stage(transaction, change().create("it", "Node", refs())).get("it");
    sim.scheduler.advance(ALMOST);
    sim.commit(transaction, change());
    sim.assertStoresOnly(id);
  }

  @Test
  void idleTransactionIsRolledBackUnasked() {
    String transaction = sim.begin();
    sim.stage(transaction, change().create("it", "Node", refs()));
    sim.scheduler.advance(Transaction.DEFAULT_LEASE);
    sim.assertStoresOnly();
    assertRefused(EXPIRED, () -> sim.read(transaction, 0)).hasMessageContaining("lease");
    assertRefused(EXPIRED, () -> sim.stage(transaction, change()));
    assertRefused(EXPIRED, () -> sim.commit(transaction, change()));
  }

  @Test
  void overdueTransactionHoldsNothingEvenBeforeTheTimerNotices() {
    long garbage = sim.node();
    sim.read(sim.begin(), garbage);
    sim.scheduler.hold("timer");
    sim.clock.advance(Transaction.DEFAULT_LEASE);
    assertThat(sim.collect().reclaimed()).isEqualTo(1);
  }

  @Test
  void leaseDoesNotEndWhileItsCommitWaitsForTheWriter() {
    String transaction = sim.begin();
    long id = sim.stage(transaction, change().create("it", "Node", refs())).get("it");
    sim.scheduler.hold(WRITER);
    var commit = sim.engine.startCommit(transaction, ChangeSet.EMPTY, null);
    sim.scheduler.advance(Transaction.DEFAULT_LEASE.multipliedBy(2));
    sim.scheduler.release(WRITER);
    sim.await(commit);
    sim.scheduler.runUntilIdle();
    sim.assertStoresOnly(id);
  }

  @Test
  void refusesALeaseOutOfRangeAndAnIdThatItNeverGave() {
    assertRefused(INVALID, () -> sim.engine.begin(Duration.ZERO));
    assertRefused(INVALID, () -> sim.engine.begin(Limits.TRANSACTION_LEASE.plusSeconds(1)));
    assertRefused(NOT_FOUND, () -> sim.commit("nonsense", change()));
  }

  @Test
  void boundsTheOpenTransactions() {
    List<String> open = Stream.generate(sim::begin).limit(Limits.OPEN_TRANSACTIONS).toList();
    assertRefused(TOO_MANY, sim::begin);
    sim.engine.rollback(open.get(0));
    assertThat(sim.begin()).isNotIn(open);
  }
}
