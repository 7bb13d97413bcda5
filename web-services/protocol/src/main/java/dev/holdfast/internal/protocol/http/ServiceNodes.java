package dev.holdfast.internal.protocol.http;

import dev.holdfast.internal.jdk.DaemonThreads;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The ways to one service. It keeps to one until that fails. Where there are several, it also ends
 * the calls to a node that has stopped answering without closing its connections. Thread-safe.
 */
final class ServiceNodes {
  private static final Duration SUSPECT_AFTER = Duration.ofSeconds(3);

  private record Pending(HttpTransport node, long sinceNanos) {}

  private final List<HttpTransport> all;
  private final AtomicInteger current = new AtomicInteger();
  private final Map<Cancellation, Pending> pending = new ConcurrentHashMap<>();
  private final ScheduledExecutorService watchdog =
      Executors.newSingleThreadScheduledExecutor(new DaemonThreads("holdfast-watchdog"));

  @SuppressWarnings("FutureReturnValueIgnored") // it throws nothing
  ServiceNodes(List<HttpTransport> all) {
    if (all.isEmpty()) {
      throw StoreException.invalid("the list of URLs is empty");
    }
    this.all = List.copyOf(all);
    if (all.size() > 1) {
      watchdog.scheduleWithFixedDelay(this::endStalledCalls, 1, 1, TimeUnit.SECONDS);
    }
  }

  Timeouts timeouts() {
    return all.get(0).timeouts();
  }

  /** Tries each node once at most, and goes on only where the request cannot take effect twice. */
  <T> T send(Request request, HttpAnswer.Reader<T> reader, Cancellation cancellation) {
    for (int tried = 1; ; tried++) {
      int index = current.get();
      Cancellation attempt = new Cancellation();
      cancellation.watch(attempt::cancel);
      pending.put(attempt, new Pending(all.get(index), System.nanoTime()));
      try {
        return all.get(index).send(request, reader, attempt);
      } catch (StoreException e) {
        if (e.code() != ErrorCode.UNAVAILABLE || !cancellation.release()) {
          throw e;
        }
        current.compareAndSet(index, (index + 1) % all.size());
        if (tried == all.size()
            || request.effect() == Request.Effect.ONCE
            || e instanceof CommitInDoubtException) {
          throw e;
        }
      } finally {
        pending.remove(attempt);
      }
    }
  }

  void close() {
    watchdog.shutdownNow();
    all.forEach(HttpTransport::close);
  }

  private void endStalledCalls() {
    for (HttpTransport node : all) {
      List<Cancellation> slow =
          pending.entrySet().stream()
              .filter(
                  call ->
                      call.getValue().node().equals(node)
                          && System.nanoTime() - call.getValue().sinceNanos()
                              > SUSPECT_AFTER.toNanos())
              .map(Map.Entry::getKey)
              .toList();
      if (!slow.isEmpty() && !answers(node)) {
        slow.forEach(Cancellation::cancel);
      }
    }
  }

  /** Any status will do: a call may be slow for good reasons. */
  private static boolean answers(HttpTransport node) {
    try {
      return node.relay(
          Request.of("GET", "/../../health?check=alive").withPatience(SUSPECT_AFTER),
          answer -> true,
          new Cancellation());
    } catch (StoreException e) {
      return false;
    }
  }
}
