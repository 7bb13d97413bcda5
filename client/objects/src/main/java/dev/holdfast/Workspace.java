package dev.holdfast;

import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A set of instances, one for each stored object, and their current transaction. A workspace and
 * its objects belong to one thread at a time.
 *
 * <p>Programs do not implement this interface; later releases add methods.
 */
public interface Workspace extends AutoCloseable {
  /** Returns the value of a root, or null if there is no such root. */
  <T> @Nullable T root(String name, Class<T> type);

  /**
   * Returns the value of a peer's root, or null if there is no such root. A peer's objects can be
   * read and linked, but not changed.
   *
   * @param peer the name that this store's service has for the peer; see {@link Options#withPeer}
   */
  <T> @Nullable T peerRoot(String peer, String name, Class<T> type);

  /** Sets a root to an object or any other storable value; null removes it. */
  void setRoot(String name, @Nullable Object value);

  Set<String> rootNames();

  /**
   * Returns an object's id, as REST and the console show it. The id is empty until the object is
   * committed, in a replica until it is pushed, and always for an object of a peer.
   */
  OptionalLong idOf(Object object);

  /** Returns this workspace's instance for an id, or null if there is no such object. */
  <T> @Nullable T find(long id, Class<T> type);

  /** Overrides the store's plan, until the {@code read} or {@code write} or this workspace ends. */
  void useFetchPlan(FetchPlan plan);

  /** Fetches an object and its neighbours now. */
  void prefetch(Object object, FetchPlan plan);

  /**
   * Makes a replica keep a persistent object and everything that it reaches, now and later. This
   * takes effect with the commit and the sync after it. Other stores ignore the call.
   */
  void pin(Object object);

  void unpin(Object object);

  /**
   * Makes a replica set this transaction's commit aside if someone else has changed a value that
   * the transaction read or wrote, before or after this call. Values are roots and fields, and in
   * collections the keys, positions, sizes and ranges that it used. Other changes are merged, and
   * no resolver is asked. Other stores never merge.
   */
  void forbidMerging();

  /**
   * Gives this transaction's commit a note for the {@linkplain Holdfast#commits history}, in place
   * of any earlier one. A note alone makes no commit, and a store without history keeps none.
   */
  default void note(String text) {
    throw new UnsupportedOperationException();
  }

  /**
   * Stores all changes durably, and starts the next transaction. This and the methods below are for
   * a workspace from {@link Holdfast#workspace}.
   *
   * @throws ConflictException if an object that was read has changed; the changes are rolled back
   * @throws MappingException if a value cannot be stored; the changes stay, to be corrected
   */
  void commit();

  /** Takes back all changes to stored objects, and starts the next transaction. */
  void rollback();

  /**
   * Moves on to the latest state, and forgets which objects were read. An object with uncommitted
   * changes keeps them, and conflicts at the commit if someone else has changed it too.
   */
  void refresh();

  /**
   * Tells a listener, at least once, the ids of this workspace's objects that others change. The
   * listener runs on a background thread, so it should ask the workspace's thread to {@link
   * #refresh}. It hears only of objects that this workspace has loaded; {@link CommitLog#after}
   * follows all commits.
   */
  Subscription listen(Consumer<Set<Long>> listener);

  /** Rolls back. The objects stay readable while the store is open. Closing twice is harmless. */
  @Override
  void close();
}
