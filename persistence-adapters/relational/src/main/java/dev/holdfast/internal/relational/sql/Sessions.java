package dev.holdfast.internal.relational.sql;

import dev.holdfast.internal.relational.connection.ConnectionSource;
import dev.holdfast.internal.relational.connection.SqlFailures;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.StorageException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.function.Function;
import org.hibernate.StatelessSession;
import org.jspecify.annotations.Nullable;

/**
 * Lends stateless sessions on one database, and turns their failures into {@link StoreException}s.
 * Thread-safe.
 */
public final class Sessions implements AutoCloseable {
  private final ConnectionSource connections;
  private final SqlDialect dialect;
  private final SqlFailures failures;
  private volatile boolean closed;

  private Sessions(ConnectionSource connections, SqlDialect dialect, SqlFailures failures) {
    this.connections = connections;
    this.dialect = dialect;
    this.failures = failures;
  }

  public static Sessions open(ConnectionSource.Opener opener, SqlFailures failures) {
    ConnectionSource connections = null;
    try {
      connections = opener.open();
      String product = connections.use(c -> c.getMetaData().getDatabaseProductName());
      return new Sessions(connections, dialectOf(product), failures);
    } catch (SQLException | RuntimeException e) {
      if (connections != null) {
        connections.close();
      }
      throw failures.of(e);
    } catch (Error e) {
      // The caller may try again, and each try would leave a pool behind.
      if (connections != null) {
        connections.close();
      }
      throw e;
    }
  }

  /** Runs plain JDBC in a session, without Hibernate logging a failure that is reported anyway. */
  public static <T extends @Nullable Object> T jdbc(
      StatelessSession session, ConnectionSource.Work<T> work) {
    return session.doReturningWork(
        connection -> {
          try {
            return work.run(connection);
          } catch (SQLException e) {
            throw new IllegalStateException(e);
          }
        });
  }

  static void execute(StatelessSession session, String sql) {
    jdbc(
        session,
        connection -> {
          try (PreparedStatement statement = connection.prepareStatement(sql)) {
            return statement.execute();
          }
        });
  }

  /** See {@link ConnectionSource#urgent}. */
  public Sessions urgent() {
    checkOpen();
    return new Sessions(connections.urgent(), dialect, failures);
  }

  public SqlDialect dialect() {
    return dialect;
  }

  /** Runs statements that each commit by themselves. */
  public <T extends @Nullable Object> T read(Function<StatelessSession, T> work) {
    checkOpen();
    try {
      return connections.use(
          connection -> {
            try (StatelessSession session = sessionOn(connection)) {
              return work.apply(session);
            }
          });
    } catch (SQLException | RuntimeException e) {
      throw failures.of(e);
    }
  }

  /** Runs one transaction, which is durable when this returns. */
  public <T> T transact(Function<StatelessSession, T> work) {
    checkOpen();
    try {
      return connections.change(
          connection -> {
            // The pool rolls back a transaction that a failure leaves open.
            try (StatelessSession session = sessionOn(connection)) {
              session.beginTransaction();
              dialect.afterBegin(session);
              T result = work.apply(session);
              session.getTransaction().commit();
              dialect.afterCommit(session);
              return result;
            }
          });
    } catch (SQLException | RuntimeException e) {
      throw failures.of(e);
    }
  }

  public boolean compact() {
    checkOpen();
    try {
      return connections.compact();
    } catch (SQLException | RuntimeException e) {
      throw failures.of(e);
    }
  }

  @Override
  public void close() {
    closed = true;
    connections.close();
  }

  @Override
  public String toString() {
    return failures.subject();
  }

  private StatelessSession sessionOn(Connection connection) {
    return dialect.factory().withStatelessOptions().connection(connection).openStatelessSession();
  }

  private void checkOpen() {
    if (closed) {
      throw StorageException.unavailable(this + " is closed", null);
    }
  }

  private static SqlDialect dialectOf(String product) throws SQLException {
    return switch (product) {
      case "H2" -> new H2Dialect();
      case "PostgreSQL" -> new PostgresDialect();
      default ->
          throw new SQLFeatureNotSupportedException(
              "it is " + StoreException.quote(product) + ", and Holdfast needs PostgreSQL or H2");
    };
  }
}
