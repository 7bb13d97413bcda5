package dev.holdfast.internal.server.catalog;

/** What the catalog knows of one service. */
public record CatalogEntry(ServiceName name, StoreLocation location, int partitionSize) {
  CatalogEntry at(StoreLocation other) {
    return new CatalogEntry(name, other, partitionSize);
  }
}
