package dev.holdfast.internal.relational;

import dev.holdfast.internal.relational.connection.ConnectionPool;
import dev.holdfast.internal.relational.connection.ConnectionSource;
import dev.holdfast.internal.relational.connection.JdbcUrl;
import dev.holdfast.internal.relational.connection.SqlFailures;
import dev.holdfast.internal.relational.h2.EmbeddedH2;
import dev.holdfast.internal.relational.h2.H2FileSystem;
import dev.holdfast.internal.relational.sql.Schema;
import dev.holdfast.internal.relational.sql.Sessions;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import java.nio.file.Path;
import java.util.List;
import javax.sql.DataSource;

/**
 * The stores of many services, and the catalog, in one PostgreSQL or H2 database. Thread-safe.
 *
 * <p>Failures are {@link StorageException}s that hold no password. While the database is
 * unreachable, calls fail as {@code unavailable}. Afterwards they work again without reopening.
 */
public final class RelationalDatabase implements AutoCloseable {
  private final Sessions sessions;
  private final StoreRegister register;

  private RelationalDatabase(Sessions sessions) {
    this.sessions = sessions;
    this.register = new StoreRegister(sessions);
  }

  /**
   * Connects through a pool of its own, and creates Holdfast's tables if they are missing.
   *
   * @throws StoreException {@code invalid} for a URL that cannot be used, or an empty database that
   *     may lose commits; {@code unavailable} if the database cannot be reached or has a newer
   *     schema
   */
  public static RelationalDatabase open(String jdbcUrl) {
    JdbcUrl url = JdbcUrl.parse(jdbcUrl);
    SqlFailures failures = new SqlFailures("the database " + url, url.secrets());
    Path file = url.embeddedFile();
    return open(
        () ->
            file == null
                ? ConnectionPool.open(url)
                : EmbeddedH2.open(url.inFile(H2FileSystem.name(file))),
        failures);
  }

  /** As {@link #open(String)}, but uses a pool that the caller configures and closes. */
  public static RelationalDatabase open(DataSource source) {
    return open(() -> ConnectionPool.borrowing(source), new SqlFailures("the database", List.of()));
  }

  static RelationalDatabase open(ConnectionSource.Opener opener, SqlFailures failures) {
    Sessions sessions = Sessions.open(opener, failures);
    try {
      Schema.prepare(sessions);
      return new RelationalDatabase(sessions);
    } catch (RuntimeException | Error e) {
      sessions.close();
      throw e;
    }
  }

  /**
   * Makes an empty store, and opens it.
   *
   * @param key 1 to 200 printable ASCII characters
   * @throws StoreException {@code conflict} if the key has a store already
   */
  public PersistenceManager createStore(String key) {
    return new RelationalStorage(sessions, register, register.create(key));
  }

  /**
   * Opens a store and takes it over, so that its previous owner in any process can write no more.
   *
   * @throws StorageException {@code corrupt} if the store does not exist; nothing is created
   */
  public PersistenceManager openStore(String key) {
    return new RelationalStorage(sessions, register, register.takeOver(key, null));
  }

  /** As {@link #openStore(String)}, but fails if the run has lost its lease, as after a pause. */
  public PersistenceManager openStore(String key, String run) {
    return new RelationalStorage(sessions, register, register.takeOver(key, run));
  }

  public NodeTable nodes() {
    return new NodeTable(sessions.urgent());
  }

  /** Removes a store for good, also one that a crash left incomplete. The call may be repeated. */
  public void dropStore(String key) {
    register.drop(key);
  }

  /** Returns the sorted keys of all stores, including incomplete stores. */
  public List<String> storeKeys() {
    return register.keys();
  }

  public CatalogTable catalog() {
    return new CatalogTable(sessions);
  }

  /** The caller must be the only user of the database. */
  PersistenceManager openOrCreateStore(String key) {
    return register.isReady(key) ? openStore(key) : createStore(key);
  }

  /** Closes the database, which makes its stores unusable. Closing twice does nothing. */
  @Override
  public void close() {
    sessions.close();
  }

  /** Names the database, without any password. */
  @Override
  public String toString() {
    return sessions.toString();
  }
}
