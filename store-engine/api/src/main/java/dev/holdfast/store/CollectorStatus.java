package dev.holdfast.store;

import java.util.List;

/**
 * What the collector is doing.
 *
 * @param done objects dealt with in this phase
 * @param total at most how many this phase will deal with
 * @param prt the size of the pruned reference table
 * @param cot the size of the created object table
 * @param collections the latest ones, newest first
 */
public record CollectorStatus(
    Phase phase, long done, long total, long prt, long cot, List<CollectionReport> collections) {
  /** On the wire, in lower case. */
  public enum Phase {
    IDLE,
    MARKING,
    SWEEPING
  }
}
