package dev.holdfast.internal.server.catalog.entry;

/**
 * The catalog's entry for one service.
 *
 * @param loaded false while an operator keeps the service closed
 */
public record CatalogEntry(
    ServiceName name, StoreLocation location, int partitionSize, boolean loaded) {
  public CatalogEntry(ServiceName name, StoreLocation location, int partitionSize) {
    this(name, location, partitionSize, true);
  }

  public CatalogEntry at(StoreLocation other) {
    return new CatalogEntry(name, other, partitionSize, loaded);
  }

  public CatalogEntry toggled() {
    return new CatalogEntry(name, location, partitionSize, !loaded);
  }
}
