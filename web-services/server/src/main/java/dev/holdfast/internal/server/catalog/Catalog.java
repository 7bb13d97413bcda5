package dev.holdfast.internal.server.catalog;

import java.util.List;

/**
 * The durable list of services, and of <em>scrap</em>: stores that are half made or half deleted,
 * which are the only ones that may ever be destroyed. Thread-safe.
 *
 * <p>Each change is atomic, and synced when it returns. One that throws may still have happened;
 * reading the catalog again tells.
 */
public interface Catalog {
  List<CatalogEntry> services();

  List<StoreLocation> scrap();

  /** Notes a store as scrap before it is made, so that a crash leaves no orphan. */
  void reserve(StoreLocation location);

  /** Adds a service, whose reserved store is thereby no longer scrap. */
  void add(CatalogEntry service);

  /** Removes a service, whose store thereby becomes scrap. */
  void remove(CatalogEntry service);

  /** Drops a piece of scrap that has been destroyed. */
  void forget(StoreLocation location);
}
