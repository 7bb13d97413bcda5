package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.GraphWalk;
import java.util.function.IntConsumer;

/** A contender's open store. Only {@link #updater} may be used by several threads. */
public interface ContenderStore extends AutoCloseable {
  /** Fills the empty store, with one commit for each batch. */
  void insert(Blueprint blueprint);

  /**
   * Reads every field of every object in one transaction, and returns the {@link GraphWalk}'s sum.
   */
  long traverse(Blueprint blueprint);

  /** Returns an action for the calling thread that increments a graph's head, and commits. */
  default IntConsumer updater(Blueprint blueprint) {
    throw new UnsupportedOperationException("it takes no part in small commits");
  }

  @Override
  void close();

  /** A store with a garbage collector. */
  interface Collecting extends ContenderStore {
    /** Makes garbage of every graph but the first. */
    void keepFirstGraph();

    /** Collects, and gives the space back. */
    void collect();

    /** Returns how many of the objects have been reclaimed since the store opened. May be slow. */
    long reclaimed(Blueprint blueprint);
  }
}
