package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.store.spi.WriteBatch;

/**
 * The progress of a store. Every batch stores it.
 *
 * @param batch the number of batches, which tells whether a failed write took effect
 * @param seq the number of the last commit
 * @param nextId the lowest id never given out
 */
public record StorePosition(long batch, long seq, long nextId) {
  public static final String KEY = "position";

  public static StorePosition load(Entries entries) {
    ByteSource in = entries.require(KEY);
    return new StorePosition(in.nextUnsigned(), in.nextUnsigned(), in.nextUnsigned());
  }

  public void saveTo(WriteBatch writes) {
    ByteSink out = new ByteSink().putUnsigned(batch).putUnsigned(seq).putUnsigned(nextId);
    writes.putEntry(KEY, Entries.seal(KEY, out));
  }
}
