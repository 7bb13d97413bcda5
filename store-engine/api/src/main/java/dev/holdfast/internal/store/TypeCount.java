package dev.holdfast.internal.store;

/**
 * The readable objects of one type.
 *
 * @param type empty for all types beyond the first {@link #MOST_TYPES}
 * @param bytes the total size of their records
 * @param firstId the id of the oldest object
 */
public record TypeCount(String type, long objects, long bytes, long firstId) {
  public static final int MOST_TYPES = 10_000;
}
