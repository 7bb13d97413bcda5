package dev.holdfast.internal.store.fetch;

import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.Set;
import java.util.function.Consumer;

/**
 * The store as of one commit, for one thread at a time. What the roots reached then stays readable
 * until it is closed, unless so much is overwritten meanwhile that it {@linkplain ErrorCode#EXPIRED
 * expires}.
 */
public interface Snapshot extends AutoCloseable {
  long seq();

  /** One object, or {@link ErrorCode#NOT_FOUND}. Reading nearby ids in turn is fast. */
  StoredObject read(long id);

  /** As {@link ObjectService#fetch}, for a request that names no transaction. */
  Graph fetch(FetchRequest request);

  /**
   * Visits all that the roots reach, without the roots object, once each, in the order of their ids
   * and in bounded memory.
   */
  void forEachReachable(Consumer<StoredObject> visitor);

  /** How many objects the roots of these names reach. */
  long countReachable(Set<String> roots);

  @Override
  void close();
}
