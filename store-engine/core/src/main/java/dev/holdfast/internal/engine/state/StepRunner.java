package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.store.spi.Scheduler;
import java.util.concurrent.CompletableFuture;

/** Runs long work as short tasks on one lane, so that it can be stopped between any two. */
public final class StepRunner {
  /** A bounded piece of work. */
  @FunctionalInterface
  public interface Step {
    /** Completes with whether there is more to do. */
    CompletableFuture<Boolean> run();
  }

  private final Scheduler.Lane lane;

  public StepRunner(Scheduler.Lane lane) {
    this.lane = lane;
  }

  /** The result of a step that has nothing more to do. */
  public static CompletableFuture<Boolean> done() {
    return CompletableFuture.completedFuture(false);
  }

  /** Runs the step again and again, until it has nothing more to do or fails. */
  public CompletableFuture<Boolean> repeat(Step step) {
    CompletableFuture<Boolean> done = new CompletableFuture<>();
    next(step, done);
    return done;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // every outcome goes to done
  private void next(Step step, CompletableFuture<Boolean> done) {
    lane.execute(
        () ->
            CompletableFuture.completedFuture(step)
                .thenCompose(Step::run)
                .whenComplete(
                    (more, failure) -> {
                      if (failure != null) {
                        done.completeExceptionally(RuntimeEnvironment.failure(failure));
                      } else if (more) {
                        next(step, done);
                      } else {
                        done.complete(true);
                      }
                    }));
  }
}
