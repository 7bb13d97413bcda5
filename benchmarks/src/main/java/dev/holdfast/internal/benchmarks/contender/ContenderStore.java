package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.GraphWalk;
import java.util.function.IntConsumer;

/** A contender's store, while it is open. Only {@link #updater} is for several threads. */
public interface ContenderStore extends AutoCloseable {
  /** Fills the empty store, with one commit for each batch. */
  void insert(Blueprint blueprint);

  /**
   * Reads every field of every object in one transaction, and returns the {@link GraphWalk}'s sum.
   */
  long traverse(Blueprint blueprint);

  /** For the calling thread: adds one to the number in a given graph's head, and commits. */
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

    /** How many of the blueprint's objects have gone since the store was opened. It may be slow. */
    long reclaimed(Blueprint blueprint);
  }
}
