package dev.holdfast.internal.store.spi;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The storage of one service: object <em>records</em> by id, and the engine's own <em>entries</em>
 * by key. Both are opaque bytes, never empty, of any size up to 64 MiB; the engine checksums them.
 *
 * <p>Ids are not negative. Keys are 1 to 200 printable ASCII characters and sort by their bytes.
 *
 * <p>Any number of threads read while one writes. A read sees every batch whose {@link #write} has
 * returned, and each value whole; it need not see one snapshot throughout. Visitors own the arrays
 * they are given, are quick, and do not call the storage; their exceptions pass through unchanged.
 * Every other failure is a {@link StorageException}. Interrupting a reader harms no other thread.
 */
public interface PersistenceManager extends AutoCloseable {
  /** Visits the records that exist among these ascending, distinct ids, in that order. */
  void readRecords(long[] ids, RecordVisitor visitor);

  /** Visits the records from {@code fromId} up to but excluding {@code toId}, in order. */
  void scanRecords(long fromId, long toId, RecordVisitor visitor);

  byte @Nullable [] readEntry(String key);

  /**
   * Visits the entries from {@code fromKey} up to but excluding {@code toKey}, in order. Either
   * bound may be empty or no valid key. The empty text sorts before every key, so an empty {@code
   * toKey} is an empty range, not an open end.
   */
  void scanEntries(String fromKey, String toKey, EntryVisitor visitor);

  /**
   * Applies a batch atomically, and returns only when it would survive a power cut. It keeps none
   * of the batch's arrays.
   *
   * <p>After a failure the batch may or may not have been applied, and the engine writes no more
   * until {@link #recover} has succeeded.
   */
  void write(WriteBatch batch);

  /**
   * Makes the storage usable after a failed write. Once it returns, the failed batch is either
   * wholly present and durable, or wholly absent and certain never to appear.
   */
  void recover();

  /**
   * Does one short step of giving the space of deleted and overwritten values back to the file
   * system. It changes no value, is never called during a {@link #write}, and is safe against a
   * crash. After a failure the engine calls {@link #recover}.
   *
   * @return whether another step would give back more; repeated calls soon return false
   */
  boolean compact();

  /** Returns the space taken, including dead space that is not yet given back. Cheap to call. */
  long sizeBytes();

  /** Cheap to call. */
  default StorageState state() {
    return StorageState.USABLE;
  }

  @Override
  void close();

  /** Receives records. */
  @FunctionalInterface
  interface RecordVisitor {
    /** Returns whether to go on. */
    boolean visit(long id, byte[] record);

    /**
     * As {@link #visit}, for a record inside a larger array, such as a page of a cache. That part
     * of the array never changes, so a visitor may keep it instead of a copy, but must not change
     * it.
     */
    default boolean visitShared(long id, byte[] array, int offset, int length) {
      return visit(id, Arrays.copyOfRange(array, offset, offset + length));
    }

    /** Whether the visitor drops each record soon, for a storage that keeps account of the heap. */
    default boolean skims() {
      return false;
    }
  }

  /** Receives entries. */
  @FunctionalInterface
  interface EntryVisitor {
    /** Returns whether to go on. */
    boolean visit(String key, byte[] value);
  }
}
