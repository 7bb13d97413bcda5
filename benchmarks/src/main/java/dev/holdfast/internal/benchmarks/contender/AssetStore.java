package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.internal.benchmarks.work.AssetCatalog;
import java.time.Instant;
import java.util.function.Consumer;

/** A contender's open store of assets, indexed by serial, due time and site. Not thread-safe. */
public interface AssetStore extends AutoCloseable {
  /** Inserts the assets at some positions in one durable commit; {@code to} is exclusive. */
  void insert(AssetCatalog catalog, int from, int to);

  /** Waits for the work on the indexes that the store does in the background. */
  default void settle() {}

  /** Runs some searches in one read transaction. */
  void read(Consumer<Searches> work);

  @Override
  void close();

  /** Each search but the count loads whole objects, and reads their numbers. */
  interface Searches {
    long numberOf(String serial);

    /** Finds the first {@link AssetCatalog#RANGE_LENGTH} assets that are due at or after a time. */
    long[] firstDueFrom(Instant start);

    long countAt(String site);
  }
}
