package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.store.error.StoreException;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;

/** Refuses replayed forwards. A restart changes the key, so nothing is stored. Thread-safe. */
final class SeenForwards {
  /** A request is refused if this many later requests of its sender have overtaken it. */
  static final long WINDOW = 1 << 20;

  private static final class Seen {
    /** Bit {@code i} stands for the request number {@code floor + i}. */
    BitSet numbers = new BitSet();

    long floor;
  }

  private final Map<String, Seen> bySender = new HashMap<>();

  synchronized void admit(ForwardingHeader hop) {
    Seen seen = bySender.computeIfAbsent(hop.sender(), sender -> new Seen());
    if (hop.number() >= seen.floor + 2 * WINDOW) {
      int forgotten = (int) Math.min(hop.number() - WINDOW - seen.floor, 2 * WINDOW);
      seen.numbers = seen.numbers.get(forgotten, (int) (2 * WINDOW));
      seen.floor = hop.number() - WINDOW;
    }
    if (hop.number() < seen.floor || seen.numbers.get((int) (hop.number() - seen.floor))) {
      throw StoreException.unauthorized("this forwarded request has come before");
    }
    seen.numbers.set((int) (hop.number() - seen.floor));
  }
}
