package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.nodes;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.set;
import static dev.holdfast.internal.engine.SimulatedEngine.TIMER;
import static dev.holdfast.internal.store.error.ErrorCode.EXPIRED;
import static dev.holdfast.internal.store.error.ErrorCode.INVALID;
import static dev.holdfast.internal.store.error.ErrorCode.STORAGE_FULL;
import static dev.holdfast.internal.store.error.ErrorCode.TOO_MANY;
import static dev.holdfast.internal.store.error.ErrorCode.UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.internal.testing.WriteFault;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ChangeFeedTest {
  private static final Duration WAIT = Duration.ofSeconds(30);

  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final long first = sim.root("first");
  private final long second = sim.root("second");
  private final long start = sim.engine.info().seq();

  @Test
  void namesEachObjectWrittenAfterACommitOnce() {
    sim.commit(set(second, "n", 1));
    long middle = sim.commit(set(second, "n", 2)).seq();
    long third = sim.root("third");
    assertThat(changed(start, null)).containsExactly(0L, second, third);
    assertThat(changed(middle, null)).containsExactly(0L, third);
    assertThat(changed(sim.engine.info().seq(), null)).isEmpty();
  }

  @Test
  void answersFromRecordsAfterACrashAsItDidFromMemory() {
    String transaction = sim.begin();
    long staged = sim.stage(transaction, nodes("n", 1)).get("n0");
    sim.commit(set(first, "n", 1));
    sim.node();
    sim.collect();
    assertThat(changed(start, null)).containsExactly(first);
    long last = sim.commit(transaction, change().update(point(second, staged))).seq();

    List<List<Long>> before =
        LongStream.rangeClosed(0, last).mapToObj(since -> changed(since, null)).toList();
    assertThat(before.get((int) last - 1)).containsExactly(second, staged);
    sim.crash();
    assertThat(LongStream.rangeClosed(0, last).mapToObj(since -> changed(since, null)))
        .isEqualTo(before);
  }

  @Test
  void answersAClientThatWasAwayForMoreCommitsThanItRemembers() {
    sim.commit(set(first, "n", 1));
    var commits =
        IntStream.range(0, 13_000)
            .mapToObj(i -> sim.start(change().update(set(second, "n", i))))
            .toList();
    long last = sim.await(commits.get(commits.size() - 1)).seq();
    assertThat(sim.recordsReadBy(() -> changed(last - 100, null))).isZero();
    assertThat(sim.recordsReadBy(() -> changed(start, null))).isPositive();
    assertThat(changed(start, null)).containsExactly(first, second);
  }

  @Test
  void isLimitedToWhatTheReplicaHolds() {
    String replica = sim.durableReplica();
    long stamp = sim.send(replica, first);
    sim.litter(500);
    sim.commit(change().update(set(first, "n", 1)).update(set(second, "n", 1)));
    assertThat(changed(start, replica)).containsExactly(first);
    sim.crash();
    assertThat(sim.recordsReadBy(() -> assertThat(changed(start, replica)).containsExactly(first)))
        .isEqualTo(1);
    sim.report(replica, stamp);
    assertThat(changed(start, replica)).isEmpty();
  }

  @Test
  void tellsEverythingToAReplicaWhoseHoldingsARestartLost() {
    String replica = sim.replica();
    sim.send(replica, first);
    sim.commit(change().update(set(first, "n", 1)).update(set(second, "n", 1)));
    sim.crash();
    assertThat(changed(start, replica)).containsExactly(first, second);
    sim.report(replica, sim.send(replica, first), first);
    assertThat(changed(start, replica)).containsExactly(first);
  }

  @Test
  void waitsForAChangeToWhatTheReplicaHolds() {
    String replica = sim.replica();
    sim.send(replica, first);
    var answer = sim.engine.changes(start, replica, WAIT);
    sim.commit(set(second, "n", 1));
    sim.passSeconds(1);
    assertThat(answer).isNotDone();

    long seq = sim.commit(set(first, "n", 1)).seq();
    sim.scheduler.runUntilIdle();
    assertThat(answer).isCompleted();
    assertThat(answer.join().changed()).containsExactly(first);
    assertThat(answer.join().seq()).isEqualTo(seq);
  }

  @Test
  void hearsOfACommitWhicheverStepItIsAt() {
    SimulatedEngine.forEachStep(
        (each, step) -> {
          boolean pending = each.step(step, each.start(nodes("n", 1)));
          var answer = each.engine.changes(0, null, WAIT);
          each.scheduler.runUntilIdle();
          assertThat(answer).isCompleted();
          assertThat(answer.join().changed()).containsExactly(1L);
          return pending;
        });
  }

  @Test
  void hearsNothingOfAFailedCommit() {
    var answer = sim.engine.changes(start, null, WAIT);
    sim.storage.failNextWrite(WriteFault.full(WriteFault.Effect.APPLIED_UNTIL_RECOVERY));
    assertRefused(STORAGE_FULL, () -> sim.commit(set(first, "n", 1)));
    assertThat(sim.await(answer).changed()).isEmpty();
    assertThat(answer.join().seq()).isEqualTo(start);
  }

  @Test
  void eachWaitEndsAtItsOwnTime() {
    var answers =
        Stream.of(20, 10, 30, 10)
            .map(seconds -> sim.engine.changes(start, null, Duration.ofSeconds(seconds)))
            .toList();
    for (int done : new int[] {0, 2, 2, 3, 3, 4}) {
      sim.passSeconds(5);
      assertThat(answers).filteredOn(CompletableFuture::isDone).hasSize(done);
    }
    assertThat(answers).allSatisfy(answer -> assertThat(answer.join().changed()).isEmpty());
  }

  @Test
  void cancellingGivesUpOneOfTheLimitedPlaces() {
    var answers =
        Stream.generate(() -> sim.engine.changes(start, null, WAIT))
            .limit(Limits.WAITING_CLIENTS)
            .toList();
    assertRefused(TOO_MANY, () -> sim.engine.changes(start, null, WAIT));
    answers.get(0).cancel(false);
    assertThat(sim.engine.changes(start, null, WAIT)).isNotDone();
  }

  @Test
  void waitsThatWereAnsweredLeaveNoTasksBehind() {
    for (int i = 0; i < 100; i++) {
      var answer = sim.engine.changes(sim.engine.info().seq(), null, WAIT);
      sim.commit(set(first, "n", i));
      sim.await(answer);
      sim.clock.advance(Duration.ofMillis(1));
    }
    sim.clock.advance(WAIT);
    int tasks = 0;
    while (sim.scheduler.step(TIMER)) {
      tasks++;
    }
    assertThat(tasks).isLessThan(5);
  }

  @Test
  void closingAnswersThoseWhoWait() {
    var answer = sim.engine.changes(start, null, WAIT);
    sim.engine.close();
    assertRefused(UNAVAILABLE, () -> sim.await(answer));
  }

  @Test
  void replicaThatEndsWhileItWaitsIsToldSo() {
    String replica = sim.replica();
    var answer = sim.engine.changes(start, replica, WAIT);
    sim.engine.deregister(replica);
    assertRefused(EXPIRED, () -> sim.await(answer));
  }

  @Test
  void endOfItsReplicaAnswersAWaiter() {
    String replica =
        sim.engine.register(new RegistrationSettings("leaving", false, Duration.ofMinutes(1)));
    var waiter = sim.engine.changes(sim.engine.info().seq(), replica, Duration.ofSeconds(30));
    sim.engine.deregister(replica);
    sim.scheduler.runUntilIdle();
    assertThat(waiter).isCompletedExceptionally();
  }

  @Test
  void refusesACommitOrAWaitOutOfBounds() {
    assertRefused(INVALID, () -> changed(-1, null));
    assertRefused(INVALID, () -> changed(start + 1, null)).hasMessageContaining("last commit");
    assertRefused(INVALID, () -> sim.engine.changes(0, null, Duration.ofSeconds(-1)));
    assertRefused(INVALID, () -> sim.engine.changes(0, null, Limits.CHANGES_WAIT.plusSeconds(1)));
  }

  private List<Long> changed(long since, String replica) {
    return List.copyOf(sim.await(sim.engine.changes(since, replica, Duration.ZERO)).changed());
  }
}
