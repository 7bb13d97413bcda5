package dev.holdfast.internal.conformance;

import dev.holdfast.internal.store.spi.PersistenceManager;

/** Opens a storage in any JVM. An implementation needs a public constructor without arguments. */
public interface StorageOpener {
  /** Opens the storage at a path or URL, and creates it if it is missing. */
  PersistenceManager open(String location);
}
