package dev.holdfast.internal.engine.transaction;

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
  private CompletableFuture<?> pass = CompletableFuture.completedFuture(true);
  private long nextPassMillis;

  public KeyExpiry(Store store, Writer writer, Steps steps) {
    this.store = store;
    this.writer = writer;
    this.steps = steps;
  }

  /** Starts a pass over all keys if it is time for one. */
  public void runIfDue() {
    long now = store.surroundings().clock().millis();
    if (pass.isDone() && now >= nextPassMillis) {
      nextPassMillis = now + PASS_INTERVAL.toMillis();
      long oldest = now - store.settings().keyLifetime().toMillis();
      pass =
          steps.repeat(
              Steps.deleting(
                  store,
                  writer,
                  IdempotencyKey.PREFIX,
                  in -> IdempotencyKey.writtenAtMillis(in) < oldest));
    }
  }
}
