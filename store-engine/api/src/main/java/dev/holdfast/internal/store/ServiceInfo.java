package dev.holdfast.internal.store;

import dev.holdfast.internal.store.error.StoreException;
import org.jspecify.annotations.Nullable;

/**
 * A summary of a service.
 *
 * @param seq the number of the last commit; 0 before the first
 * @param objects the number of readable objects, without the roots object
 * @param bytes the space that the storage takes
 * @param origin null unless the service was restored from a backup
 */
public record ServiceInfo(
    long seq, String epoch, long objects, long bytes, int partitionSize, @Nullable Origin origin) {
  public static final int DEFAULT_PARTITION_SIZE = 65_536;

  /**
   * The backup that a service was restored from.
   *
   * @param nextId the ids below it name the same objects in both epochs
   */
  public record Origin(String epoch, long seq, long nextId) {}

  /** Returns the size if it is a valid partition size. */
  public static int checkPartitionSize(long size) {
    if (size < 64 || size > 1 << 30 || Long.bitCount(size) != 1) {
      throw StoreException.invalid(
          "partitionSize is " + size + "; it must be a power of two from 64 to " + (1 << 30));
    }
    return (int) size;
  }
}
