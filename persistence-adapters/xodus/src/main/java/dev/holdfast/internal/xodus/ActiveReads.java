package dev.holdfast.internal.xodus;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Tracks the reads under way, in the order in which they started. Thread-safe.
 *
 * <p>Xodus's "transaction-safe" tasks are no substitute. A reader that ends looks for the oldest
 * other reader first and at the tasks later, so it may run a task that a newer reader should hold
 * up.
 */
final class ActiveReads {
  private final AtomicLong nextTicket = new AtomicLong();
  private final Set<Long> tickets = ConcurrentHashMap.newKeySet();

  /** Runs a read, which must take its snapshot no earlier than this call. */
  void run(Runnable read) {
    Long ticket = nextTicket.getAndIncrement();
    tickets.add(ticket);
    try {
      read.run();
    } finally {
      tickets.remove(ticket);
    }
  }

  /** The present moment, for {@link #haveLeft}. */
  long now() {
    return nextTicket.get();
  }

  /** Whether every read that may have taken its snapshot before that moment has ended. */
  boolean haveLeft(long moment) {
    return tickets.stream().allMatch(ticket -> ticket >= moment);
  }
}
