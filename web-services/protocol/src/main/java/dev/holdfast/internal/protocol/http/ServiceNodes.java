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
 * The nodes through which a client reaches one service. Calls use one node until it fails. With
 * several nodes, a watchdog also ends the calls to a node that has stopped answering without
 * closing its connections. Thread-safe.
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

  /** Tries each node at most once, and moves on only if the request cannot take effect twice. */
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

  /** Any status shows that the node is alive, and a call to a live node may rightly be slow. */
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
