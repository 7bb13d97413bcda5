package dev.holdfast.internal.store.fetch;

import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.Set;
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

  /** How many objects the roots of these names reach. */
  long countReachable(Set<String> roots);

  @Override
  void close();
}
