package dev.holdfast.internal.conformance;

import dev.holdfast.internal.store.spi.PersistenceManager;

/** Opens a storage in any JVM. Its class is public, with a public constructor of no arguments. */
public interface StorageOpener {
  /** Opens the storage at a path or URL, and creates it if it is missing. */
  PersistenceManager open(String location);
}
