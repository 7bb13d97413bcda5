package dev.holdfast.internal.engine.state;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.testing.SimulatedClock;
import dev.holdfast.internal.testing.SimulatedScheduler;
import dev.holdfast.internal.testing.SimulatedStorage;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

class CondemningTest {
  @Test
  void clientIsNotToldOfAFailureWhenTheWriterAnswersJustAsItLooks() {
    SimulatedClock clock = new SimulatedClock();
    SimulatedScheduler scheduler = new SimulatedScheduler(clock, 1);
    Store store =
        new Store(
            new SimulatedStorage(),
            EngineSettings.defaults(64),
            new RuntimeEnvironment(scheduler, clock, new Random(1)));
    Writer writer = new Writer(store);
    long id = store.await(writer.submit(batch -> batch.reserve(1)));

    // The writer can overtake a client at any moment when that does not hold the lock.
    CompletableFuture<Boolean> answered =
        new CompletableFuture<>() {
          @Override
          public boolean isDone() {
            if (!Thread.holdsLock(store)) {
              scheduler.runUntilIdle();
            }
            return super.isDone();
          }
        };
    CompletableFuture<Boolean> condemnation =
        writer
            .submitAlone(
                batch -> {
                  store.condemn(IdSet.of(id), batch, answered);
                  return true;
                })
            .thenApply(answered::complete);
    scheduler.step("writer");

    AtomicBoolean ran = new AtomicBoolean();
    store.whenDecided(new long[] {id}, () -> ran.set(true));
    assertThat(ran).isTrue();
    assertThat(condemnation).isCompleted();
  }
}
