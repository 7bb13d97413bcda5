package dev.holdfast.internal.server.catalog;

import dev.holdfast.internal.relational.Database;
import dev.holdfast.store.spi.PersistenceManager;
import dev.holdfast.store.spi.StorageException;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps stores in the operator's database, which may be away when the server starts. Thread-safe.
 */
final class DatabaseKind implements StorageKind, AutoCloseable {
  private final Supplier<Database> connector;
  private @Nullable Database database;
  private boolean closed;

  DatabaseKind(Supplier<Database> connector) {
    this.connector = connector;
  }

  /** Connects at the first call that finds the database there; from then on it mends itself. */
  synchronized Database database() {
    if (closed) {
      throw StorageException.unavailable("the server is stopping", null);
    }
    if (database == null) {
      database = connector.get();
    }
    return database;
  }

  @Override
  public String name() {
    return "database";
  }

  @Override
  public PersistenceManager create(String key) {
    return database().createStore(key);
  }

  @Override
  public PersistenceManager open(String key) {
    return database().openStore(key);
  }

  @Override
  public void destroy(String key) {
    database().dropStore(key);
  }

  @Override
  public List<String> keys() {
    return database().storeKeys();
  }

  @Override
  public synchronized void close() {
    closed = true;
    if (database != null) {
      database.close();
    }
  }
}
