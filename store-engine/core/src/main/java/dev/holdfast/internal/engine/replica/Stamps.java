package dev.holdfast.internal.engine.replica;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.state.Batch;
import java.util.OptionalLong;

/**
 * Numbers the answers to replicas. A block of numbers is durably reserved before any of it is used,
 * so none repeats after a crash. Guarded by the store's lock.
 */
final class Stamps {
  private static final String KEY = "stamps";
  private static final long BLOCK = 1 << 20;

  private final long beforeRestart;
  private long last;
  private long reserved;

  Stamps(Entries entries) {
    ByteSource stored = entries.find(KEY);
    beforeRestart = stored == null ? 0 : stored.nextUnsigned();
    last = beforeRestart;
    reserved = beforeRestart;
  }

  /** No stamp from before the restart is higher, and none since is as low. */
  long beforeRestart() {
    return beforeRestart;
  }

  /** A stamp that needs no write, if there is one. */
  OptionalLong nextReserved() {
    return last < reserved ? OptionalLong.of(++last) : OptionalLong.empty();
  }

  /** A stamp that may be given out once the batch is durable. */
  long next(Batch batch) {
    if (++last > reserved) {
      long limit = last + BLOCK;
      batch.putEntry(KEY, new ByteSink().putUnsigned(limit));
      batch.onPublish(() -> reserved = limit);
    }
    return last;
  }
}
