package dev.holdfast.internal.protocol.http;

import dev.holdfast.internal.jdk.DaemonThreads;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.store.error.StoreException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;

/** The long polls of one client. Each has its own thread and connection. Thread-safe. */
final class LongPolls {
  private final ServiceNodes nodes;
  private final Map<Cancellation, CompletableFuture<?>> open = new ConcurrentHashMap<>();
  private final ExecutorService threads =
      Executors.newCachedThreadPool(new DaemonThreads("holdfast-poll"));

  LongPolls(ServiceNodes nodes) {
    this.nodes = nodes;
  }

  /** Starts a poll. Completing or cancelling the result early also drops the connection. */
  @SuppressWarnings("FutureReturnValueIgnored") // only tidies up
  <T> CompletableFuture<T> start(Request request, MessageCodec<T> codec) {
    CompletableFuture<T> answer = new CompletableFuture<>();
    Cancellation cancellation = new Cancellation();
    open.put(cancellation, answer);
    answer.whenComplete(
        (message, failure) -> {
          open.remove(cancellation);
          cancellation.cancel();
        });
    try {
      threads.execute(
          () -> {
            try {
              answer.complete(nodes.send(request, reply -> reply.decode(codec), cancellation));
            } catch (RuntimeException | Error e) {
              answer.completeExceptionally(e);
            }
          });
    } catch (RejectedExecutionException e) {
      open.remove(cancellation);
      throw closedException();
    }
    return answer;
  }

  void close() {
    threads.shutdown();
    open.values().forEach(answer -> answer.completeExceptionally(closedException()));
  }

  static StoreException closedException() {
    return StoreException.unavailable("this client is closed");
  }
}
