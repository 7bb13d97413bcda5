package dev.holdfast.internal.protocol.http;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** The kept-alive connections that no call is using. Thread-safe. */
final class IdleConnections {
  private static final int MOST = 256;

  /** A connection that was idle for longer may have been dropped silently by the network. */
  private static final Duration LONGEST_REST = Duration.ofSeconds(30);

  /** A server seldom closes a connection this soon, so busy clients are spared the probe. */
  static final Duration TRUSTED_REST = Duration.ofMillis(100);

  private record Idle(Connection connection, long sinceNanos) {}

  private final LongSupplier nanoClock;
  private final Deque<Idle> newestFirst = new ArrayDeque<>();
  private boolean closed;

  IdleConnections(LongSupplier nanoClock) {
    this.nanoClock = nanoClock;
  }

  /** Returns a connection or null. For an unrepeatable request, a rested one is probed first. */
  @Nullable Connection take(Request request) {
    for (Idle idle; (idle = newest()) != null; ) {
      if (request.isRepeatable() || !hasRested(idle, TRUSTED_REST) || idle.connection().probe()) {
        return idle.connection();
      }
      idle.connection().close();
    }
    return null;
  }

  synchronized void keep(Connection connection) {
    if (closed || newestFirst.size() == MOST) {
      connection.close();
    } else {
      newestFirst.addFirst(new Idle(connection, nanoClock.getAsLong()));
    }
  }

  synchronized void close() {
    closed = true;
    newestFirst.forEach(idle -> idle.connection().close());
    newestFirst.clear();
  }

  private synchronized @Nullable Idle newest() {
    while (!newestFirst.isEmpty() && hasRested(newestFirst.getLast(), LONGEST_REST)) {
      newestFirst.removeLast().connection().close();
    }
    return newestFirst.pollFirst();
  }

  private boolean hasRested(Idle idle, Duration time) {
    return nanoClock.getAsLong() - idle.sinceNanos() >= time.toNanos();
  }
}
