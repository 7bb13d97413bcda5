package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.StoreException;
import java.util.HashMap;
import java.util.Map;

/**
 * Lets each forwarded request in once. A restart changes the key, and so needs no memory.
 * Thread-safe.
 */
final class SeenHops {
  /** A request that so many later ones of its sender have overtaken is refused. */
  static final long WINDOW = 1 << 20;

  private static final class Seen {
    final IdSet numbers = new IdSet();
    long floor;
  }

  private final Map<String, Seen> bySender = new HashMap<>();

  synchronized void admit(Hop hop) {
    Seen seen = bySender.computeIfAbsent(hop.sender(), sender -> new Seen());
    if (hop.number() < seen.floor || !seen.numbers.add(hop.number())) {
      throw new StoreException(ErrorCode.UNAUTHORIZED, "this forwarded request has come before");
    }
    if (hop.number() >= seen.floor + 2 * WINDOW) {
      seen.numbers.removeAll(IdSet.range(seen.floor, hop.number() - WINDOW));
      seen.floor = hop.number() - WINDOW;
    }
  }
}
