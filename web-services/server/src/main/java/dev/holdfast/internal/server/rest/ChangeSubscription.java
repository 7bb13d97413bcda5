package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.server.http.EventStream;
import dev.holdfast.internal.store.fetch.Changes;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.LongFunction;

/**
 * Feeds one client's event stream by repeated long polls. A poll starts only when the last answer
 * is written, so a slow client gets fewer, larger events and nothing is queued for it.
 */
final class ChangeSubscription {
  private final LongFunction<CompletableFuture<Changes>> poll;
  private final EventStream stream;
  private final Executor writers;

  /** {@code poll} waits a limited time for the changes after the given commit. */
  ChangeSubscription(
      LongFunction<CompletableFuture<Changes>> poll, EventStream stream, Executor writers) {
    this.poll = poll;
    this.stream = stream;
    this.writers = writers;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // every outcome goes to the client
  void relay(CompletableFuture<Changes> answer) {
    answer.whenCompleteAsync(
        (changes, failure) -> {
          if (failure == null) {
            pass(changes);
          } else {
            stream.end(failure);
          }
        },
        writers);
  }

  private void pass(Changes changes) {
    try {
      if (changes.changed().iterator().hasNext()) {
        stream.event(changes.seq(), Messages.CHANGES, changes);
      } else {
        stream.keepAlive();
      }
      relay(poll.apply(changes.seq()));
    } catch (IOException | RuntimeException | Error e) {
      stream.end(e);
    }
  }
}
