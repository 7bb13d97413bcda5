package dev.holdfast.internal.store.collector;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The present state of the collector.
 *
 * @param running the collection under way; null also while the collector only sweeps leftovers
 * @param done objects dealt with in this phase
 * @param total at most how many this phase will deal with; 0 if that is unknown
 * @param prt the size of the pruned reference table
 * @param cot the size of the created object table
 * @param irl the size of all incoming-reference lists
 * @param partitions the partitions that have readable objects
 * @param collections the latest collections, newest first
 */
public record CollectorStatus(
    Phase phase,
    @Nullable CollectionRequest running,
    long done,
    long total,
    long prt,
    long cot,
    long irl,
    CollectorSettings settings,
    List<Partition> partitions,
    List<CollectionReport> collections) {

  /** The collector's present step. The wire has the names in lower case. */
  public enum Phase {
    IDLE,
    STARTING,
    /** Rebuilding incoming-reference lists. */
    INDEXING,
    MARKING,
    SWEEPING,
    /** Giving space back to the file system. */
    COMPACTING
  }

  /**
   * The partition whose ids start at {@code index * partitionSize}.
   *
   * @param cuts the references into it that were cut since it was last collected
   * @param irl the size of its incoming-reference list
   */
  public record Partition(long index, long objects, long cuts, long irl) {}
}
