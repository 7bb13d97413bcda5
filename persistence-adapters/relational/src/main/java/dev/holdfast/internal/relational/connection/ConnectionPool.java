package dev.holdfast.internal.relational.connection;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** Connections from HikariCP, or from a data source of the application server. Thread-safe. */
public final class ConnectionPool implements ConnectionSource {
  private static final int MOST_CONNECTIONS = 16;
  private static final int BORROW_TIMEOUT_MILLIS = 3_000;
  private static final int ANSWER_TIMEOUT_MILLIS = 30_000;

  private static final int URGENT_CONNECTIONS = 2;
  private static final int URGENT_TIMEOUT_MILLIS = 3_000;

  private final Semaphore ordinary = new Semaphore(MOST_CONNECTIONS, true);
  private final PoolerDetector poolers = new PoolerDetector();
  private final DataSource source;
  private final @Nullable HikariDataSource own;

  /** While the database is away, one caller at a time waits for it, and the others fail at once. */
  private final ReentrantLock probing = new ReentrantLock();

  private volatile @Nullable SQLException outage;

  private ConnectionPool(DataSource source, @Nullable HikariDataSource own) {
    this.source = source;
    this.own = own;
  }

  public static ConnectionPool open(JdbcUrl url) {
    HikariConfig config = new HikariConfig();
    config.setPoolName("holdfast");
    // HikariCP logs its settings, so it is told neither the URL nor the password.
    config.setDataSource(new UrlDataSource(url));
    config.setMaximumPoolSize(MOST_CONNECTIONS + URGENT_CONNECTIONS);
    config.setMinimumIdle(1);
    config.setConnectionTimeout(BORROW_TIMEOUT_MILLIS);
    config.setValidationTimeout(BORROW_TIMEOUT_MILLIS / 3);
    config.setTransactionIsolation("TRANSACTION_READ_COMMITTED");
    HikariDataSource pool = new HikariDataSource(config);
    return new ConnectionPool(pool, pool);
  }

  public static ConnectionPool borrowing(DataSource source) {
    return new ConnectionPool(source, null);
  }

  @Override
  public <T extends @Nullable Object> T use(Work<T> work) throws SQLException {
    try {
      if (!ordinary.tryAcquire(BORROW_TIMEOUT_MILLIS, TimeUnit.MILLISECONDS)) {
        throw new SQLTransientConnectionException("all its connections are busy");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new SQLTransientConnectionException("the wait for a connection was interrupted", e);
    }
    try {
      return use(work, ANSWER_TIMEOUT_MILLIS);
    } finally {
      ordinary.release();
    }
  }

  @Override
  public ConnectionSource urgent() {
    return new ConnectionSource() {
      @Override
      public <T extends @Nullable Object> T use(Work<T> work) throws SQLException {
        return ConnectionPool.this.use(work, URGENT_TIMEOUT_MILLIS);
      }

      @Override
      public void close() {}
    };
  }

  private <T extends @Nullable Object> T use(Work<T> work, int timeoutMillis) throws SQLException {
    try (Connection connection = borrow();
        TemporarySettings unused = new TemporarySettings(connection, timeoutMillis)) {
      poolers.adapt(connection);
      return work.run(connection);
    } catch (SQLException | RuntimeException e) {
      if (own != null && SqlFailures.isLostConnection(e)) {
        // The pool's idle connections are most likely dead too, and each would fail a call.
        own.getHikariPoolMXBean().softEvictConnections();
      }
      throw e;
    }
  }

  @Override
  public void close() {
    if (own != null) {
      own.close();
    }
  }

  private Connection borrow() throws SQLException {
    SQLException known = outage;
    if (known != null && !probing.tryLock()) {
      throw new SQLTransientConnectionException("it is still away", known);
    }
    try {
      Connection connection = source.getConnection();
      outage = null;
      return connection;
    } catch (SQLException e) {
      // A busy pool or an interrupted caller is no sign of an outage.
      if (SqlFailures.isLostConnection(e)) {
        outage = e;
      }
      throw e;
    } finally {
      if (known != null) {
        probing.unlock();
      }
    }
  }

  /** Sets a connection up, and restores its settings on closing. No setting takes a round trip. */
  private static final class TemporarySettings implements AutoCloseable {
    private final Connection connection;
    private final boolean autoCommit;
    private final int timeoutMillis;

    TemporarySettings(Connection connection, int usualTimeoutMillis) throws SQLException {
      this.connection = connection;
      this.autoCommit = connection.getAutoCommit();
      this.timeoutMillis = connection.getNetworkTimeout();
      connection.setAutoCommit(true);
      // The user's own timeout wins, except for urgent calls: a lease cannot wait that long.
      if (timeoutMillis == 0 || usualTimeoutMillis == URGENT_TIMEOUT_MILLIS) {
        connection.setNetworkTimeout(Runnable::run, usualTimeoutMillis);
      }
    }

    @Override
    public void close() throws SQLException {
      if (!connection.getAutoCommit()) {
        connection.rollback();
      }
      connection.setAutoCommit(autoCommit);
      connection.setNetworkTimeout(Runnable::run, timeoutMillis);
    }
  }
}
