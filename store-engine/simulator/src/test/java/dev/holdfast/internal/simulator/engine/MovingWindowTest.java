package dev.holdfast.internal.simulator.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.simulator.engine.world.SimulatedService;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.history.Versions;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.testing.WriteFault;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What is kept changes in the middle of a call or a collection. */
class MovingWindowTest {
  private final ScriptedEngine script = new ScriptedEngine();
  private final History history = script.engine.history();

  @Test
  void findsAStateByTimeWhileOlderStatesLeave() {
    history.keep(Duration.ofHours(1));
    IntStream.range(0, 8).forEach(i -> script.setRoot(Value.of(i)));
    script.clock.advance(Duration.ofMinutes(1));
    history.window();
    atNextRead(() -> history.keep(Duration.ofSeconds(1)));

    try (Snapshot state = script.engine.snapshot(new AsOf.Time(script.clock.instant()))) {
      assertThat(state.seq()).isEqualTo(8);
    }
    assertThat(history.window().oldest()).isEqualTo(8);
  }

  @Test
  void listsATaggedVersionWhileTheNewerOnesLeave() {
    history.keep(Duration.ofHours(1));
    script.setRoot(Value.of(1));
    history.tag("first", OptionalLong.empty());
    script.setRoot(Value.of(2));
    script.setRoot(Value.of(3));
    history.window();
    atNextRead(
        () -> {
          history.keep(Duration.ZERO);
          script.collect();
        });

    assertThat(history.versionsOf(StoredObject.ROOTS_ID, OptionalLong.empty(), 10).versions())
        .extracting(Versions.Version::seq)
        .contains(3L, 1L);
  }

  @Test
  void collectsUnaskedWhatATagLetsGoAtAnyStepOfAPass() {
    boolean wasOver = false;
    for (int steps = 0; !wasOver; steps++) {
      ScriptedEngine run = new ScriptedEngine();
      run.setRoot(Value.ref(run.create(Map.of())));
      run.engine.history().tag("old", OptionalLong.empty());
      run.setRoot(Value.NULL);
      run.engine
          .collector()
          .configure(
              settings ->
                  settings
                      .automaticOn()
                      .withThrottle(100, 100)
                      .withSchedule(Duration.ZERO, Duration.ZERO));
      run.scheduler.advance(Duration.ofMinutes(1));
      run.engine.history().tag("again", OptionalLong.empty());
      CompletableFuture<CollectionReport> pass = run.engine.collector().collect();
      for (int i = 0; i < steps; i++) {
        run.scheduler.step();
      }
      wasOver = pass.isDone();

      run.scheduler.hold(SimulatedService.COLLECTOR);
      run.engine.history().untag("old");
      run.scheduler.advance(Duration.ofSeconds(2));
      run.scheduler.release(SimulatedService.COLLECTOR);
      run.scheduler.advance(Duration.ofMinutes(5));

      assertThat(run.storage.recordIds())
          .as("after %d steps", steps)
          .containsExactly(StoredObject.ROOTS_ID);
    }
  }

  @Test
  void deletesTheVersionsThatAFailedWriteGivesBack() {
    script.setRoot(Value.ref(script.create(Map.of())));
    history.tag("old", OptionalLong.empty());
    script.setRoot(Value.NULL);
    history.untag("old");
    script.storage.failNextWrite(WriteFault.unavailable(WriteFault.Effect.APPLIED_UNTIL_RECOVERY));
    script.storage.failRecoveries(1);
    script.scheduler.hold("timer");
    CompletableFuture<CollectionReport> failed = script.engine.collector().collect();
    while (!failed.isDone()) {
      script.scheduler.step();
    }
    assertThat(failed).isCompletedExceptionally();

    script.collect();

    assertThat(script.storage.entryKeys()).noneMatch(key -> key.startsWith("past/"));
    assertThat(script.engine.verify().problems()).isEmpty();
  }

  private void atNextRead(Runnable race) {
    AtomicInteger reads = new AtomicInteger();
    script.storage.beforeRead(
        () -> {
          if (reads.incrementAndGet() == 1) {
            race.run();
          }
        });
  }
}
