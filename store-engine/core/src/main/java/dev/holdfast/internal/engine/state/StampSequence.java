package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import java.util.OptionalLong;

/**
 * Gives out the stamps that number messages. A block of stamps is durably reserved before its use,
 * so none repeats after a crash. Thread-safe; its monitor may be entered under the store's lock.
 */
public final class StampSequence {
  private static final long PER_MILLISECOND = 100;

  private final String key;
  private final long block;
  private final long beforeRestart;
  private long last;
  private long reserved;

  /** The sequence reserves {@code block} stamps with one write. */
  public StampSequence(Store store, String key, long block) {
    this.block = block;
    ByteSource stored = store.entries().find(key);
    this.key = key;
    // The time keeps a store that was put back from a copy from repeating its later stamps.
    long least = store.nowMillis() * PER_MILLISECOND;
    beforeRestart = Math.max(stored == null ? 0 : stored.nextUnsigned(), least);
    last = beforeRestart;
    reserved = beforeRestart;
  }

  /** A number that separates the stamps before the restart from the higher stamps after it. */
  public long beforeRestart() {
    return beforeRestart;
  }

  /** An upper bound of all stamps so far. */
  public synchronized long last() {
    return last;
  }

  /** Returns the next stamp, unless it would need a write. */
  public synchronized OptionalLong nextReserved() {
    return last < reserved ? OptionalLong.of(++last) : OptionalLong.empty();
  }

  /** Returns a stamp that may be given out once the batch is durable. */
  public synchronized long next(Batch batch) {
    if (++last > reserved) {
      long limit = last + block;
      batch.putEntry(key, new ByteSink().putUnsigned(limit));
      batch.onPublish(() -> reserveUpTo(limit));
    }
    return last;
  }

  /** Makes all later stamps higher than a stamp that another service gave. */
  public synchronized void skipPast(long stamp, Batch batch) {
    last = Math.max(last, stamp);
    next(batch);
  }

  private synchronized void reserveUpTo(long limit) {
    reserved = limit;
  }
}
