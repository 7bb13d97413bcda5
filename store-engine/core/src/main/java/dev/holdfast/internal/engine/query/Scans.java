package dev.holdfast.internal.engine.query;

import dev.holdfast.internal.engine.format.IdSet;
import java.util.function.LongConsumer;

/** Walks a graph with a few bits of memory for each object. */
public final class Scans {

  private static final int STEP_OBJECTS = 1_024;

  /** The graph to walk. */
  @FunctionalInterface
  public interface Reader {
    /**
     * Reads ascending ids, and tells {@code targets} of each object that they refer to or have as a
     * member.
     */
    void read(long[] ids, LongConsumer targets);
  }

  private Scans() {}

  /**
   * Has the reader read each object that the sources reach once, and returns their ids. A source is
   * read too, but is in the result only if a reference leads to it.
   */
  public static IdSet under(IdSet sources, Reader reader) {
    IdSet reached = new IdSet();
    IdSet waiting = sources.copy();
    while (!waiting.isEmpty()) {
      reader.read(
          waiting.take(STEP_OBJECTS),
          target -> {
            if (reached.add(target) && !sources.contains(target)) {
              waiting.add(target);
            }
          });
    }
    return reached;
  }
}
