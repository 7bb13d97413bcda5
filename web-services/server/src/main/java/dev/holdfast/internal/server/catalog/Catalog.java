package dev.holdfast.internal.server.catalog;

import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import java.util.List;

/**
 * The durable list of services, and of <em>scrap</em>: stores that are half made or half deleted,
 * which are the only ones that may ever be destroyed. Thread-safe.
 *
 * <p>Each change is atomic, and synced when it returns. One that throws may still have happened;
 * reading the catalog after {@link #settle} tells.
 */
public interface Catalog {
  List<CatalogEntry> services();

  List<StoreLocation> scrap();

  /** Notes a store as scrap before it is made, so that a crash leaves no orphan. */
  void reserve(StoreLocation location);

  /** Adds a service, whose reserved store is thereby no longer scrap. */
  void add(CatalogEntry service);

  /** Removes the service of this name, whose store, wherever it is by now, becomes scrap. */
  void remove(CatalogEntry service);

  /** Gives a service a reserved store, and makes scrap of the one that it must still have. */
  void move(CatalogEntry service, StoreLocation target);

  /** Replaces the entry of the service with this name and store. */
  void update(CatalogEntry service);

  /** Drops a piece of scrap that has been destroyed. */
  void forget(StoreLocation location);

  /**
   * Returns when every earlier change, also one that failed or whose process died, is either synced
   * or certain never to happen.
   */
  void settle();

  /** Fails if the catalog is somewhere that cannot be reached now. Cheap to call. */
  default void ping() {}

  /**
   * Whether some node had a service of this name when the catalog was last read. It reads nothing.
   */
  default boolean lists(ServiceName name) {
    return false;
  }

  /** As {@link #lists}, for a store. */
  default boolean knows(StoreLocation location) {
    return false;
  }

  /**
   * After a {@link TakenOverException}, once all services are closed: lets {@link #settle} start
   * anew.
   */
  default void startOver() {}
}
