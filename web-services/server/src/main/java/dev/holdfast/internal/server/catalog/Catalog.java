package dev.holdfast.internal.server.catalog;

import dev.holdfast.internal.federation.relay.Departure;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import java.util.List;
import java.util.Optional;

/**
 * The durable list of services and of <em>scrap</em>: stores that are half made or half deleted.
 * Only scrap may ever be destroyed. Thread-safe.
 *
 * <p>Each change is atomic, and synced when it returns. A change that throws may still have
 * happened; to find out, call {@link #settle} and then read the catalog.
 */
public interface Catalog {
  List<CatalogEntry> services();

  List<StoreLocation> scrap();

  /** Lists a store as scrap before it is created, so that a crash leaves no unlisted store. */
  void reserve(StoreLocation location);

  /** Adds a service, whose reserved store is thereby no longer scrap. */
  void add(CatalogEntry service);

  /** Removes the service of this name. Its current store becomes scrap. */
  void remove(CatalogEntry service);

  /** As {@link #remove}, and notes where the relay's clients went, until the name is used again. */
  void removeRelay(CatalogEntry relay, Departure departure);

  /** Is present if the last service of this name was a relay that has left. */
  Optional<Departure> departureOf(ServiceName name);

  /** Gives a service a reserved store, and scraps the old one. Fails if the entry has changed. */
  void move(CatalogEntry service, StoreLocation target);

  /** Replaces the entry of the service with this name and store. */
  void update(CatalogEntry service);

  /** Removes a store from the scrap after it has been destroyed. */
  void forget(StoreLocation location);

  /**
   * Returns when every earlier change, also one that failed or whose process died, is either synced
   * or certain never to happen.
   */
  void settle();

  /** Fails if the catalog cannot be reached now. Cheap to call. */
  default void ping() {}

  /** Whether any node had a service of this name when the catalog was last read. Does no I/O. */
  default boolean lists(ServiceName name) {
    return false;
  }

  /** Like {@link #lists}, but for a store. */
  default boolean knows(StoreLocation location) {
    return false;
  }

  /** Lets {@link #settle} start anew after a {@link TakenOverException}. Close services first. */
  default void startOver() {}
}
