package dev.holdfast.internal.server.hosting;

import dev.holdfast.internal.server.catalog.Catalog;
import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import dev.holdfast.internal.server.storage.StoreFactory;
import dev.holdfast.internal.store.error.StoreException;
import java.lang.System.Logger.Level;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Predicate;

/** Deals with the stores that belong to no service. */
final class OrphanedStores {
  private static final System.Logger LOG = System.getLogger(OrphanedStores.class.getName());

  private OrphanedStores() {}

  /** Destroys unused scrap. A store that fails is tried again after the next change or start. */
  static void destroy(Catalog catalog, StoreFactory stores, Predicate<StoreLocation> inUse) {
    for (StoreLocation location : catalog.scrap()) {
      if (inUse.test(location)) {
        continue;
      }
      try {
        // Listing the store as scrap again makes sure that this is synced before it is destroyed.
        catalog.reserve(location);
        stores.destroy(location);
        catalog.forget(location);
      } catch (StoreException e) {
        LOG.log(
            Level.WARNING,
            "the unused store " + location.key() + " stays for now: " + e.getMessage());
      }
    }
  }

  /** Logs the stores that the catalog does not know. Such stores are never destroyed. */
  static void reportStrays(Catalog catalog, StoreFactory stores) {
    Set<StoreLocation> known = new HashSet<>(catalog.scrap());
    catalog.services().forEach(entry -> known.add(entry.location()));
    for (StoreLocation location : stores.found()) {
      // A store in the database may belong to another node.
      if (!known.contains(location) && !catalog.knows(location)) {
        LOG.log(
            Level.WARNING,
            "the %s store %s is not in the catalog; it is left as it is"
                .formatted(location.storage(), location.key()));
      }
    }
  }
}
