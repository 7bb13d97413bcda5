package dev.holdfast.internal.server.catalog;

import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import dev.holdfast.internal.server.storage.StoreFactory;
import dev.holdfast.internal.store.error.StoreException;
import java.nio.file.Path;
import java.util.Optional;

/**
 * Moves a data directory's services into a database's catalog, and leaves their stores in place.
 * While the directory has any store, it then starts only with that database, since no other catalog
 * could say which of its stores are in use.
 */
public final class CatalogTakeover {
  private static final String COPY = "catalog.before-database.json";
  private static final String IF_LOST =
      "; if it is lost for good, " + COPY + " lists the services from before it";

  private final FileCatalog file;
  private final StoreFactory local;
  private final Path data;

  public CatalogTakeover(FileCatalog file, StoreFactory local, Path data) {
    this.file = file;
    this.local = local;
    this.data = data;
  }

  boolean has(StoreLocation location) {
    return local.found().contains(location);
  }

  /** Refuses a start without a database if a database lists this directory's stores. */
  public void checkNotHandedOver() {
    if (file.successor().isPresent() && !local.found().isEmpty()) {
      throw StoreException.invalid(
          "the services in %s are listed in a database's catalog; start with that database (--database), or with another data directory%s"
              .formatted(data, IF_LOST));
    }
  }

  /**
   * Binds the directory to a database, and returns the merged content, which the caller must store
   * there. It may be repeated.
   *
   * @param shared the content of the database's catalog
   */
  CatalogContent begin(String id, CatalogContent shared) {
    Optional<String> bound = file.successor();
    if (bound.isPresent() && !bound.get().equals(id) && !local.found().isEmpty()) {
      throw StoreException.invalid(
          "the services in %s are listed in the catalog of another database; start with that one, or with another data directory%s"
              .formatted(data, IF_LOST));
    }
    CatalogContent own = file.read();
    CatalogContent merged;
    try {
      merged = shared.merge(own);
    } catch (StoreException e) {
      throw StoreException.invalid(
          "the services in %s cannot join those in the database: %s; start without the database and restore that service under another name, or use another data directory"
              .formatted(data, e.getMessage()));
    }
    if (!bound.equals(Optional.of(id))) {
      if (!own.services().isEmpty()) {
        file.keepCopy(COPY, own.services());
      }
      file.handOver(id, own);
    }
    return merged;
  }

  /** Empties the file. Call it after the database has the merged content, before that changes. */
  void finish(String id) {
    if (file.read().equals(CatalogContent.EMPTY)) {
      file.settle();
    } else {
      file.handOver(id, CatalogContent.EMPTY);
    }
  }
}
