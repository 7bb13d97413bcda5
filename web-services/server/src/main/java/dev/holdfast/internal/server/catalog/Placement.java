package dev.holdfast.internal.server.catalog;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A store of a shared catalog, and its keeper.
 *
 * @param service null for scrap
 */
public record Placement(StoreLocation location, @Nullable CatalogEntry service, Keeper keeper) {
  /** Not for scrap. */
  public ServiceName serviceName() {
    return Objects.requireNonNull(service).name();
  }

  /** Whether any node can open it. */
  public boolean isMovable() {
    return location.storage().equals(DatabaseKind.NAME);
  }
}
