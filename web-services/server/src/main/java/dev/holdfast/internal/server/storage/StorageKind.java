package dev.holdfast.internal.server.storage;

import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import dev.holdfast.internal.store.spi.PersistenceManager;
import java.util.List;

/** One way to keep stores, each under its {@linkplain StoreLocation#key key}. Thread-safe. */
public interface StorageKind {
  /** What users give as {@code storage}. */
  String name();

  /** Makes empty storage under a key that has none. */
  PersistenceManager create(String key);

  /** Opens storage that was made before. If it is gone, this fails and creates nothing. */
  PersistenceManager open(String key);

  /** Removes closed storage for good, or what is left of it. It may be repeated. */
  void destroy(String key);

  /** Fails while what this server has in memory of such a store may be out of date. */
  default void checkUsable() {}

  /** The keys that have storage, whether or not a catalog knows them. */
  List<String> keys();
}
