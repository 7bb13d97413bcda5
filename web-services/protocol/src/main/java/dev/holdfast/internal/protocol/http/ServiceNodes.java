package dev.holdfast.internal.protocol.http;

import dev.holdfast.internal.jdk.DaemonThreads;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.RelayLeftException;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The nodes through which a client reaches one service. Calls use one node until it fails. With
 * several nodes, a watchdog also ends the calls to a node that has stopped answering without
 * closing its connections. A relay that has left is not called again while there is another node.
 * Thread-safe.
 */
final class ServiceNodes {
  private static final Duration SUSPECT_AFTER = Duration.ofSeconds(3);

  private record Pending(HttpTransport node, long sinceNanos) {}

  private final List<HttpTransport> given;
  private final List<HttpTransport> spares;
  private final DoubtedCommits commits;

  /** The nodes that are still in use, the present one first. It is replaced under this lock. */
  private volatile List<HttpTransport> all;

  private volatile @Nullable RelayLeftException movedBy;
  private final Map<Cancellation, Pending> pending = new ConcurrentHashMap<>();
  private final ScheduledExecutorService watchdog =
      Executors.newSingleThreadScheduledExecutor(new DaemonThreads("holdfast-watchdog"));

  /**
   * One of the {@code spares} is called only if a relay names it as its owner, or if a later node
   * with its URL refuses the token.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // it throws nothing
  ServiceNodes(List<HttpTransport> all, List<HttpTransport> spares) {
    if (all.isEmpty()) {
      throw StoreException.invalid("the list of URLs is empty");
    }
    this.given = List.copyOf(all);
    this.spares = List.copyOf(spares);
    this.all = given;
    this.commits = new DoubtedCommits(given.size() + spares.size() > 1);
    if (all.size() > 1) {
      watchdog.scheduleWithFixedDelay(this::endStalledCalls, 1, 1, TimeUnit.SECONDS);
    }
  }

  Timeouts timeouts() {
    return all.get(0).timeouts();
  }

  /** Tries each node at most once, and moves on only if the request cannot take effect twice. */
  <T> T send(Request request, HttpAnswer.Reader<T> reader, Cancellation cancellation) {
    for (int tried = 0, moves = 0; ; ) {
      HttpTransport node = all.get(0);
      Cancellation attempt = new Cancellation();
      cancellation.watch(attempt::cancel);
      pending.put(attempt, new Pending(node, System.nanoTime()));
      try {
        return commits.send(node, request, reader, attempt);
      } catch (RelayLeftException e) {
        if (!cancellation.release() || moves++ > given.size() + spares.size() || !drop(node, e)) {
          throw e;
        }
      } catch (StoreException e) {
        if (isTurnedAway(node, e)) {
          if (cancellation.release()
              && moves++ <= given.size() + spares.size()
              && useSpareFor(node)) {
            continue;
          }
          // The relay that the token was made for may be back by the next call.
          pass(node);
          throw withMove(e);
        }
        if (e.code() != ErrorCode.UNAVAILABLE || !cancellation.release()) {
          throw e;
        }
        pass(node);
        if (++tried >= all.size()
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
    given.forEach(HttpTransport::close);
    spares.forEach(HttpTransport::close);
  }

  private synchronized void pass(HttpTransport failed) {
    if (all.get(0).equals(failed)) {
      List<HttpTransport> next = new ArrayList<>(all);
      Collections.rotate(next, -1);
      all = List.copyOf(next);
    }
  }

  /** Goes on with the owner, or else with the next node. Returns false if there is none. */
  private synchronized boolean drop(HttpTransport relay, RelayLeftException left) {
    if (!all.contains(relay)) {
      return true;
    }
    List<HttpTransport> next = new ArrayList<>(all);
    next.remove(relay);
    Stream.concat(List.copyOf(next).stream(), spares.stream())
        .filter(node -> node.isAt(left.ownerUrl()) && !node.equals(relay))
        .findFirst()
        .ifPresent(
            owner -> {
              next.removeIf(node -> node.isAt(left.ownerUrl()));
              next.add(0, owner);
            });
    if (next.isEmpty()) {
      return false;
    }
    all = List.copyOf(next);
    movedBy = left;
    return true;
  }

  /** An owner may not know the token that was made for its relay. */
  private boolean isTurnedAway(HttpTransport node, StoreException refusal) {
    return (refusal.code() == ErrorCode.UNAUTHORIZED || refusal.code() == ErrorCode.FORBIDDEN)
        && !node.equals(given.get(0))
        && !node.hasServed();
  }

  private synchronized boolean useSpareFor(HttpTransport node) {
    Optional<HttpTransport> spare =
        spares.stream().filter(node::hasUrlOf).findFirst().filter(it -> !it.equals(node));
    spare.ifPresent(other -> all = all.stream().map(it -> it.equals(node) ? other : it).toList());
    return spare.isPresent();
  }

  private StoreException withMove(StoreException refusal) {
    RelayLeftException left = movedBy;
    return left == null
        ? refusal
        : new StoreException(
            refusal.code(),
            left.getMessage() + ", with a token for it: " + refusal.getMessage(),
            refusal);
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
