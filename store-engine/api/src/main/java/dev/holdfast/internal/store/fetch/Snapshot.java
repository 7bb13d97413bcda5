package dev.holdfast.internal.store.fetch;

import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.store.query.SetStatus;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * The store as of one commit, for one thread at a time. The objects that the roots reached then
 * stay readable until the snapshot is closed, unless so much is overwritten meanwhile that it
 * {@linkplain ErrorCode#EXPIRED expires}.
 */
public interface Snapshot extends AutoCloseable {
  long seq();

  /** Reads an object, or fails as {@link ErrorCode#NOT_FOUND}. Nearby ids in turn are fast. */
  StoredObject read(long id);

  /** As {@link ObjectService#fetch}, for a request that names no transaction. */
  Graph fetch(FetchRequest request);

  /**
   * Visits each object that the roots reach once, in the order of ids and in bounded memory. The
   * roots object is left out.
   */
  void forEachReachable(Consumer<StoredObject> visitor);

  /**
   * Returns up to {@code limit} members of an indexed set, ascending from the id {@code from}. Any
   * other object has none.
   */
  long[] members(long set, long from, int limit);

  /** Describes an indexed set. Any other object has no members and no indexes. */
  SetStatus indexes(long set);

  /** As {@link ObjectService#query}, without reading the matches. */
  Matches search(Search search, BooleanSupplier isWanted);

  /** How many objects the roots of these names reach. */
  long countReachable(Set<String> roots);

  @Override
  void close();
}
