package dev.holdfast.internal.server.storage;

import dev.holdfast.internal.relational.RelationalDatabase;
import dev.holdfast.internal.store.spi.StorageException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The operator's database, which may be unreachable when the server starts. Thread-safe. */
public final class SharedDatabase implements Supplier<RelationalDatabase>, AutoCloseable {
  private final Supplier<RelationalDatabase> connector;
  private @Nullable RelationalDatabase database;
  private boolean closed;

  public SharedDatabase(Supplier<RelationalDatabase> connector) {
    this.connector = connector;
  }

  /** Tries to connect until one call succeeds. From then on the database reconnects by itself. */
  @Override
  public synchronized RelationalDatabase get() {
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
