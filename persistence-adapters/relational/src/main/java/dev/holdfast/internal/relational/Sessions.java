package dev.holdfast.internal.relational;

import dev.holdfast.internal.store.StoreException;
import dev.holdfast.internal.store.spi.StorageException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.function.Function;
import org.hibernate.StatelessSession;
import org.jspecify.annotations.Nullable;

/**
 * Lends stateless sessions on one database, and turns all that goes wrong in them into {@link
 * StoreException}s. Thread-safe.
 */
final class Sessions implements AutoCloseable {
  private final Connections connections;
  private final Vendor vendor;
  private final Failures failures;
  private volatile boolean closed;

  private Sessions(Connections connections, Vendor vendor, Failures failures) {
    this.connections = connections;
    this.vendor = vendor;
    this.failures = failures;
  }

  static Sessions open(Connections.Opener opener, Failures failures) {
    Connections connections = null;
    try {
      connections = opener.open();
      String product = connections.use(c -> c.getMetaData().getDatabaseProductName());
      return new Sessions(connections, vendorOf(product), failures);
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
  static <T extends @Nullable Object> T jdbc(StatelessSession session, Connections.Work<T> work) {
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

  /** See {@link Connections#urgent}. */
  Sessions urgent() {
    checkOpen();
    return new Sessions(connections.urgent(), vendor, failures);
  }

  Vendor vendor() {
    return vendor;
  }

  /** Runs statements that each commit by themselves. */
  <T extends @Nullable Object> T read(Function<StatelessSession, T> work) {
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
  <T> T transact(Function<StatelessSession, T> work) {
    checkOpen();
    try {
      return connections.change(
          connection -> {
            // The pool rolls back what a failure leaves.
            try (StatelessSession session = sessionOn(connection)) {
              session.beginTransaction();
              vendor.afterBegin(session);
              T result = work.apply(session);
              session.getTransaction().commit();
              vendor.afterCommit(session);
              return result;
            }
          });
    } catch (SQLException | RuntimeException e) {
      throw failures.of(e);
    }
  }

  boolean compact() {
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
    return vendor.factory().withStatelessOptions().connection(connection).openStatelessSession();
  }

  private void checkOpen() {
    if (closed) {
      throw StorageException.unavailable(this + " is closed", null);
    }
  }

  private static Vendor vendorOf(String product) throws SQLException {
    return switch (product) {
      case "H2" -> new H2();
      case "PostgreSQL" -> new Postgres();
      default ->
          throw new SQLFeatureNotSupportedException(
              "it is " + StoreException.quote(product) + ", and Holdfast needs PostgreSQL or H2");
    };
  }
}
