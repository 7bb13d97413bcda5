package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.engine.state.Batch;

/**
 * A full marking that does without some scions, to find what they alone keep alive. It condemns
 * nothing. Its methods are called under the store's lock.
 */
public interface TrialMarking {
  /** Whether it spares young objects, as automatic collections do. */
  boolean isAutomatic();

  /** Those of a holder's scions that are no roots. */
  IdSet ignored(String holder);

  /**
   * The final step, in the writer.
   *
   * @param unreached the objects that nothing else keeps alive
   * @param live the stubs that all other objects and the clients refer to
   */
  void conclude(Batch batch, IdSet unreached, StubSet live);
}
