package dev.holdfast.internal.server.storage;

import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import dev.holdfast.internal.store.spi.PersistenceManager;
import java.util.List;

/** One way to keep stores, each under its {@linkplain StoreLocation#key key}. Thread-safe. */
public interface StorageKind {
  /** The name that users give as {@code storage}. */
  String name();

  /** Makes empty storage under a key that has none. */
  PersistenceManager create(String key);

  /** Opens existing storage. If the storage is gone, this fails and creates nothing. */
  PersistenceManager open(String key);

  /** Removes closed storage, or its remains, for good. It may be repeated. */
  void destroy(String key);

  /** Fails while this server's in-memory state of such a store may be out of date. */
  default void checkUsable() {}

  /** The keys that have storage, whether or not a catalog knows them. */
  List<String> keys();
}
