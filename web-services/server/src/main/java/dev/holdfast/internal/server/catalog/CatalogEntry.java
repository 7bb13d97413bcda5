package dev.holdfast.internal.server.catalog;

/**
 * What the catalog knows of one service.
 *
 * @param loaded false while an operator keeps it closed
 */
public record CatalogEntry(
    ServiceName name, StoreLocation location, int partitionSize, boolean loaded) {
  public CatalogEntry(ServiceName name, StoreLocation location, int partitionSize) {
    this(name, location, partitionSize, true);
  }

  CatalogEntry at(StoreLocation other) {
    return new CatalogEntry(name, other, partitionSize, loaded);
  }

  CatalogEntry toggled() {
    return new CatalogEntry(name, location, partitionSize, !loaded);
  }
}
