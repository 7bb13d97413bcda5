package dev.holdfast.internal.client.registration;

import dev.holdfast.Subscription;
import dev.holdfast.internal.client.failure.Backoff;
import dev.holdfast.internal.jdk.DaemonThreads;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.fetch.Changes;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** Polls the service for changes on one thread, while there are listeners. Thread-safe. */
public final class ChangeListeners {
  private static final Duration WAIT = Duration.ofSeconds(20);

  private final ObjectService service;
  private final ClientRegistration registration;
  private final List<Consumer<Changes>> listeners = new CopyOnWriteArrayList<>();

  /** Rewinds the poll: an object read from an old snapshot may have a change that was skipped. */
  private final AtomicLong askAgainFrom = new AtomicLong(Long.MAX_VALUE);

  // Guarded by this.
  private boolean polling;
  private CompletableFuture<?> poll = new CompletableFuture<>();

  public ChangeListeners(ObjectService service, ClientRegistration registration) {
    this.service = service;
    this.registration = registration;
  }

  public synchronized Subscription add(long afterSeq, Consumer<Changes> listener) {
    listeners.add(listener);
    if (polling) {
      askAgainFrom(afterSeq);
      poll.cancel(false);
    } else {
      polling = true;
      askAgainFrom.set(afterSeq);
      new DaemonThreads("holdfast-listener").newThread(() -> run(afterSeq)).start();
    }
    return () -> remove(listener);
  }

  public void askAgainFrom(long seq) {
    if (seq < askAgainFrom.get()) {
      askAgainFrom.accumulateAndGet(seq, Math::min);
    }
  }

  public void close() {
    listeners.forEach(this::remove);
  }

  private synchronized void remove(Consumer<Changes> listener) {
    if (listeners.remove(listener) && listeners.isEmpty()) {
      poll.cancel(false);
    }
  }

  private void run(long start) {
    long since = start;
    Backoff backoff = Backoff.forOutage();
    while (keepPolling()) {
      since = Math.min(since, askAgainFrom.getAndSet(Long.MAX_VALUE));
      try {
        Changes changes = ask(since).join();
        since = changes.seq();
        backoff = Backoff.forOutage();
        if (!changes.changed().isEmpty()) {
          listeners.forEach(listener -> tell(listener, changes));
        }
      } catch (RuntimeException e) {
        // If the registration was lost, the reporter thread registers again meanwhile.
        ClientRegistration.LOG.log(
            System.Logger.Level.DEBUG, "waiting for changes starts again", e);
        backoff.pause();
      }
    }
  }

  private synchronized boolean keepPolling() {
    polling = !listeners.isEmpty();
    return polling;
  }

  private synchronized CompletableFuture<Changes> ask(long since) {
    CompletableFuture<Changes> answer =
        service.changes(
            since, registration.current().id(), listeners.isEmpty() ? Duration.ZERO : WAIT);
    poll = answer;
    return answer;
  }

  private static void tell(Consumer<Changes> listener, Changes changes) {
    try {
      listener.accept(changes);
    } catch (RuntimeException | Error e) {
      ClientRegistration.LOG.log(System.Logger.Level.WARNING, "a listener for changes failed", e);
    }
  }
}
