package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import java.util.OptionalLong;

/**
 * Numbers messages. A block of numbers is durably reserved before any of it is used, so none
 * repeats after a crash. Guarded by the store's lock.
 */
public final class Stamps {
  private static final long BLOCK = 1 << 20;

  private final String key;
  private final long beforeRestart;
  private long last;
  private long reserved;

  public Stamps(Entries entries, String key) {
    ByteSource stored = entries.find(key);
    this.key = key;
    beforeRestart = stored == null ? 0 : stored.nextUnsigned();
    last = beforeRestart;
    reserved = beforeRestart;
  }

  /** No stamp from before the restart is higher, and none since is as low. */
  public long beforeRestart() {
    return beforeRestart;
  }

  /** No stamp so far is higher. */
  public long last() {
    return last;
  }

  /** A stamp that needs no write, if there is one. */
  public OptionalLong nextReserved() {
    return last < reserved ? OptionalLong.of(++last) : OptionalLong.empty();
  }

  /** A stamp that may be given out once the batch is durable. */
  public long next(Batch batch) {
    if (++last > reserved) {
      long limit = last + BLOCK;
      batch.putEntry(key, new ByteSink().putUnsigned(limit));
      batch.onPublish(() -> reserved = limit);
    }
    return last;
  }

  /** Makes all later stamps higher than one that another service gave. */
  public void skipPast(long stamp, Batch batch) {
    last = Math.max(last, stamp);
    next(batch);
  }
}
