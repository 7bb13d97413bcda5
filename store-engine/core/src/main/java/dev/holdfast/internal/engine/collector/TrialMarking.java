package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.engine.state.Batch;

/**
 * A full marking that ignores some scions, to find the objects that they alone keep alive. It
 * condemns nothing. {@link #ignored} and {@link #conclude} run under the store's lock.
 */
public interface TrialMarking {
  /** Whether the trial spares young objects, as automatic collections do. */
  boolean isAutomatic();

  /** Whether what the kept past refers to does not count as a root. */
  default boolean ignoresThePast() {
    return false;
  }

  /** Returns the holder's scions that do not count as roots. */
  IdSet ignored(String holder);

  /**
   * The final step, in the writer.
   *
   * @param unreached the objects that nothing else keeps alive
   * @param live the stubs that all other objects and the clients refer to
   */
  void conclude(Batch batch, IdSet unreached, StubSet live);

  /** Follows {@link #conclude} in the same batch, but without the lock, so that it may read. */
  default void afterwards(Batch batch) {}
}
