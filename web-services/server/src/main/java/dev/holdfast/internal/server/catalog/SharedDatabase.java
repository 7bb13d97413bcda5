package dev.holdfast.internal.server.catalog;

import dev.holdfast.internal.relational.Database;
import dev.holdfast.internal.store.spi.StorageException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The operator's database, which may be away when the server starts. Thread-safe. */
final class SharedDatabase implements Supplier<Database>, AutoCloseable {
  private final Supplier<Database> connector;
  private @Nullable Database database;
  private boolean closed;

  SharedDatabase(Supplier<Database> connector) {
    this.connector = connector;
  }

  /** Connects at the first call that finds the database there; from then on it mends itself. */
  @Override
  public synchronized Database get() {
    if (closed) {
      throw StorageException.unavailable("the server is stopping", null);
    }
    if (database == null) {
      database = connector.get();
    }
    return database;
  }

  @Override
  public synchronized void close() {
    closed = true;
    if (database != null) {
      database.close();
    }
  }
}
