package dev.holdfast.internal.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.spi.Scheduler;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class SimulatedSchedulerTest {
  private final SimulatedClock clock = new SimulatedClock();
  private final Instant start = clock.instant();
  private final SimulatedScheduler scheduler = new SimulatedScheduler(clock, 1);
  private final Scheduler.Lane writer = scheduler.lane("writer");
  private final Scheduler.Lane timer = scheduler.lane("timer");
  private final CompletableFuture<Void> done = new CompletableFuture<>();
  private final List<String> ran = new ArrayList<>();

  @Test
  void runsTasksInOrderAtTheTimeTheyFallDue() {
    timer.schedule(Duration.ofSeconds(9), () -> ran.add("too late"));
    timer.schedule(Duration.ofSeconds(2), () -> ran.add("at " + elapsedSeconds()));
    timer.execute(() -> ran.add("first"));
    timer.execute(() -> ran.add("second"));
    scheduler.runUntilIdle();
    assertThat(ran).containsExactly("first", "second");
    scheduler.advance(Duration.ofSeconds(5));
    assertThat(ran).containsExactly("first", "second", "at 2");
    assertThat(elapsedSeconds()).isEqualTo(5);
  }

  @Test
  void awaitMovesTheClockOnlyWhenNothingIsDue() {
    timer.schedule(Duration.ofSeconds(7), () -> done.complete(null));
    writer.execute(() -> ran.add("at " + elapsedSeconds()));
    scheduler.await(done);
    assertThat(ran).containsExactly("at 0");
    assertThat(elapsedSeconds()).isEqualTo(7);
  }

  @Test
  void heldLaneRunsOnlyWhenSteppedByName() {
    writer.execute(() -> done.complete(null));
    scheduler.hold("writer");
    assertThatThrownBy(() -> scheduler.await(done))
        .hasMessageContaining("writer (1 waiting, held)");
    assertThat(scheduler.dueLanes()).containsExactly("writer");
    assertThat(scheduler.step("writer")).isTrue();
    assertThat(done).isDone();
    assertThat(scheduler.step("writer")).isFalse();
  }

  @Test
  void runningLaneIsNotReentered() {
    writer.execute(() -> scheduler.await(done));
    writer.execute(() -> done.complete(null));
    assertThatThrownBy(scheduler::runUntilIdle).hasMessageContaining("running");
  }

  @Test
  void awaitGivesUpBesideAPeriodicTask() {
    tick();
    assertThatThrownBy(() -> scheduler.await(done)).hasMessageContaining("cannot complete");
  }

  @Test
  void failureOfATaskReachesTheTest() {
    RuntimeException failure = new IllegalStateException();
    writer.execute(
        () -> {
          throw failure;
        });
    assertThatThrownBy(scheduler::runUntilIdle).isSameAs(failure);
  }

  @Test
  void closingDropsTasksNowAndLater() {
    writer.execute(() -> ran.add("before"));
    scheduler.close();
    writer.execute(() -> ran.add("after"));
    scheduler.runUntilIdle();
    assertThat(ran).isEmpty();
  }

  @Test
  void seedDecidesTheInterleaving() {
    assertThat(interleaving(1)).isEqualTo(interleaving(1)).isNotEqualTo(interleaving(2));
  }

  private String interleaving(long seed) {
    SimulatedScheduler seeded = new SimulatedScheduler(clock, seed);
    StringBuilder order = new StringBuilder();
    for (int i = 0; i < 40; i++) {
      String lane = i % 2 == 0 ? "a" : "b";
      seeded.lane(lane).execute(() -> order.append(lane));
    }
    seeded.runUntilIdle();
    return order.toString();
  }

  private void tick() {
    timer.schedule(Duration.ofMinutes(1), this::tick);
  }

  private long elapsedSeconds() {
    return Duration.between(start, clock.instant()).toSeconds();
  }
}
