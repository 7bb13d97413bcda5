package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.replica.Replicas;
import dev.holdfast.internal.engine.replica.Wards;
import dev.holdfast.internal.engine.state.Steps;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** Drops idempotency keys that have outlived their time. For one thread. */
public final class KeyExpiry {
  private static final Duration PASS_INTERVAL = Duration.ofHours(1);

  private final Store store;
  private final Writer writer;
  private final Steps steps;
  private final Replicas replicas;

  private long nextPassMillis;

  public KeyExpiry(Store store, Writer writer, Replicas replicas, Steps steps) {
    this.replicas = replicas;
    this.store = store;
    this.writer = writer;
    this.steps = steps;
  }

  /** Starts a pass over all keys if it is time for one. */
  public CompletableFuture<?> runIfDue() {
    long now = store.surroundings().clock().millis();
    if (now < nextPassMillis) {
      return Steps.done();
    }
    nextPassMillis = now + PASS_INTERVAL.toMillis();
    long oldest = now - store.settings().keyLifetime().toMillis();
    return steps.repeat(
        () -> {
          boolean keepAll = Wards.mayRepeatCommits(store);
          return steps
              .repeat(
                  Steps.deleting(
                      store,
                      writer,
                      IdempotencyKey.PREFIX,
                      in -> hasExpired(IdempotencyKey.Answer.readFrom(in), oldest, keepAll)))
              .thenCompose(
                  done ->
                      steps.repeat(
                          Steps.deleting(
                              store,
                              writer,
                              NumberedKeys.PREFIX,
                              in -> NumberedKeys.hasExpired(in, now))))
              .thenApply(done -> false);
        });
  }

  private boolean hasExpired(IdempotencyKey.Answer answer, long oldestMillis, boolean keepAll) {
    return answer.atMillis() < oldestMillis
        && !(answer.kept() && (keepAll || replicas.isDurable(answer.replica())));
  }
}
