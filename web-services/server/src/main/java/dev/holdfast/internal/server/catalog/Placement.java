package dev.holdfast.internal.server.catalog;

import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import dev.holdfast.internal.server.storage.DatabaseKind;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A store of a shared catalog, and its owner.
 *
 * @param service null for scrap
 */
public record Placement(StoreLocation location, @Nullable CatalogEntry service, StoreOwner owner) {
  /** Must not be called for scrap. */
  public ServiceName serviceName() {
    return Objects.requireNonNull(service).name();
  }

  /** Whether any node can open the store. */
  public boolean isMovable() {
    return location.storage().equals(DatabaseKind.NAME);
  }
}
