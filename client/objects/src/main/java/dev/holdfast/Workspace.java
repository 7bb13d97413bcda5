package dev.holdfast;

import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A set of instances, one for each stored object, and the transaction that they are in. It and its
 * objects belong to one thread at a time.
 *
 * <p>Programs do not implement this interface; later releases add methods.
 */
public interface Workspace extends AutoCloseable {
  /** The value of a root, or null if there is none. */
  <T> @Nullable T root(String name, Class<T> type);

  /**
   * The value of a root of a peer, or null if there is none. A peer's objects can be read and
   * linked, but not changed.
   *
   * @param peer what this store's service calls it; see also {@link Options#withPeer}
   */
  <T> @Nullable T peerRoot(String peer, String name, Class<T> type);

  /** Sets a root to an object or any other storable value; null removes it. */
  void setRoot(String name, @Nullable Object value);

  Set<String> rootNames();

  /**
   * The id of an object, as REST and the console show it; empty until it is first committed, and in
   * a replica until it is pushed. It is empty for an object of a peer.
   */
  OptionalLong idOf(Object object);

  /** This workspace's instance of the object with an id, or null if there is no such object. */
  <T> @Nullable T find(long id, Class<T> type);

  /** Overrides the store's plan, until the {@code read} or {@code write} or this workspace ends. */
  void useFetchPlan(FetchPlan plan);

  /** Fetches an object and its neighbours now. */
  void prefetch(Object object, FetchPlan plan);

  /**
   * Has a replica keep a persistent object and all that it reaches, now and later, from the commit
   * and the sync after it. Other stores ignore it.
   */
  void pin(Object object);

  void unpin(Object object);

  /**
   * Has a replica set this transaction's commit aside rather than merge it, if someone else has
   * changed anything that it read or wrote. Other stores never merge.
   */
  void forbidMerging();

  /**
   * Stores all changes durably, and starts the next transaction. This and the methods below are for
   * a workspace from {@link Holdfast#workspace}.
   *
   * @throws ConflictException if an object that it read has changed; it is rolled back then
   * @throws MappingException if a value cannot be stored; the changes stay, to be mended
   */
  void commit();

  /** Takes back all changes to stored objects, and starts the next transaction. */
  void rollback();

  /**
   * Moves on to the latest state, and forgets what was read. An object with uncommitted changes
   * keeps them, and conflicts at the commit if someone else has changed it too.
   */
  void refresh();

  /**
   * Tells a listener the ids of this workspace's objects that others change, at least once. It is
   * called on a background thread, and should have the workspace's own thread {@link #refresh}.
   */
  Subscription listen(Consumer<Set<Long>> listener);

  /** Rolls back. Its objects can still be read while the store is open. It may be repeated. */
  @Override
  void close();
}
