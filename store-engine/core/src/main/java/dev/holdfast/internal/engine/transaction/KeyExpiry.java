package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.registration.ClientRegistry;
import dev.holdfast.internal.engine.registration.RelayClientTransfer;
import dev.holdfast.internal.engine.state.StepRunner;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/** Drops the idempotency keys that have outlived their lifetime. For one thread. */
public final class KeyExpiry {
  private static final Duration PASS_INTERVAL = Duration.ofHours(1);

  private final Store store;
  private final Writer writer;
  private final StepRunner steps;
  private final ClientRegistry registry;

  private long nextPassMillis;

  public KeyExpiry(Store store, Writer writer, ClientRegistry registry, StepRunner steps) {
    this.registry = registry;
    this.store = store;
    this.writer = writer;
    this.steps = steps;
  }

  /** Starts a pass over all keys if a pass is due. */
  public CompletableFuture<?> runIfDue() {
    long now = store.nowMillis();
    if (now < nextPassMillis) {
      return StepRunner.done();
    }
    nextPassMillis = now + PASS_INTERVAL.toMillis();
    long oldest = now - store.settings().keyLifetime().toMillis();
    return steps.repeat(
        () -> {
          boolean keepAll = RelayClientTransfer.mayRepeatCommits(store);
          return deleteAll(IdempotencyKey.PREFIX, in -> hasExpired(in, oldest, keepAll))
              .thenCompose(
                  done -> deleteAll(NumberedKeys.PREFIX, in -> NumberedKeys.hasExpired(in, now)))
              .thenApply(done -> false);
        });
  }

  private CompletableFuture<Boolean> deleteAll(String prefix, Predicate<ByteSource> expired) {
    return steps.repeat(writer.deleting(prefix, expired));
  }

  private boolean hasExpired(ByteSource entry, long oldestMillis, boolean keepAll) {
    IdempotencyKey.Answer answer = IdempotencyKey.Answer.readFrom(entry);
    return answer.atMillis() < oldestMillis
        && !(answer.kept() && (keepAll || registry.isDurable(answer.replica())));
  }
}
