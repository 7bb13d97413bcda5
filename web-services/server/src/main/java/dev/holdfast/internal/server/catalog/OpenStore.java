package dev.holdfast.internal.server.catalog;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.migration.MovableStorage;
import dev.holdfast.store.ObjectStore;

/** A running engine, and the storage that a migration can replace beneath it. */
record OpenStore(ObjectStore engine, MovableStorage storage) {
  /** The engine owns the storage, and closes it even if this fails. */
  static OpenStore on(MovableStorage storage, CatalogEntry service) {
    return new OpenStore(Engine.open(storage, service.partitionSize()), storage);
  }
}
