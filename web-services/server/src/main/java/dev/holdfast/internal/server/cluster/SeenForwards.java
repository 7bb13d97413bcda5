package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;

/**
 * Lets each forwarded request in once. A restart changes the key, and so needs no memory.
 * Thread-safe.
 */
final class SeenForwards {
  /** A request that so many later ones of its sender have overtaken is refused. */
  static final long WINDOW = 1 << 20;

  private static final class Seen {
    /** From the floor on. */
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
      throw new StoreException(ErrorCode.UNAUTHORIZED, "this forwarded request has come before");
    }
    seen.numbers.set((int) (hop.number() - seen.floor));
  }
}
