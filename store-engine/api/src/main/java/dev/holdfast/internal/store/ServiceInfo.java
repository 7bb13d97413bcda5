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
 * @param mirror null unless the service is a relay
 */
public record ServiceInfo(
    long seq,
    String epoch,
    long objects,
    long bytes,
    int partitionSize,
    @Nullable Origin origin,
    @Nullable Mirror mirror) {
  public static final int DEFAULT_PARTITION_SIZE = 65_536;

  /**
   * The backup that a service was restored from.
   *
   * @param nextId the ids below it name the same objects in both epochs
   */
  public record Origin(String epoch, long seq, long nextId) {}

  /**
   * The state of a relay's copy.
   *
   * @param problem why it does not follow the owner now
   */
  public record Mirror(@Nullable String problem) {}

  public ServiceInfo(
      long seq,
      String epoch,
      long objects,
      long bytes,
      int partitionSize,
      @Nullable Origin origin) {
    this(seq, epoch, objects, bytes, partitionSize, origin, null);
  }

  public ServiceInfo ofRelay(@Nullable String problem) {
    return new ServiceInfo(seq, epoch, objects, bytes, partitionSize, origin, new Mirror(problem));
  }

  /**
   * Refuses a relay that has yet to copy what a client saw at the owner. The client would take it
   * for an owner that has lost those commits.
   *
   * @param now this service's terms
   * @param known the terms in which the client saw the commit {@code seen}
   */
  public void checkNotLagging(Terms now, Terms known, long seen) {
    int count = now.terms().size();
    if (mirror != null
        && seq < seen
        && count > 0
        && count <= known.terms().size()
        && now.terms().equals(known.terms().subList(0, count))) {
      throw StoreException.unavailable(
          "the relay has copied up to commit %d, but this client has seen commit %d; try again"
              .formatted(seq, seen));
    }
  }

  /** Returns the size if it is a valid partition size. */
  public static int checkPartitionSize(long size) {
    if (size < 64 || size > 1 << 30 || Long.bitCount(size) != 1) {
      throw StoreException.invalid(
          "partitionSize is " + size + "; it must be a power of two from 64 to " + (1 << 30));
    }
    return (int) size;
  }
}
