package dev.holdfast.internal.cdi.transaction;

import java.util.function.Supplier;

/** The server's transactions, as the calling thread sees them. Thread-safe. */
public interface ThreadTransactions {
  /** The state of the calling thread's transaction. */
  enum State {
    /** There is none, or it has committed. */
    NONE,
    ACTIVE,
    /** It goes on, but can only roll back. */
    DOOMED,
    /** It has rolled back, as after a timeout, or is in the midst of ending. */
    OVER
  }

  /** Takes part in the end of a transaction. */
  interface Participant {
    /** Runs after all others have flushed, unless the transaction is doomed. A throw dooms it. */
    void commit();

    /** After a timeout this may run on another thread, while the transaction's own goes on. */
    void ended(boolean isCommitted);
  }

  /** Whether this thread can reach a transaction manager at all. */
  boolean isAvailable();

  State state();

  /** Returns what the thread's transaction keeps under a key, after making it if need be. */
  <T> T attachment(Object key, Class<T> type, Supplier<T> maker);

  /** Returns false if the thread's transaction is no longer active, and so takes no participant. */
  boolean enlist(Participant participant);
}
