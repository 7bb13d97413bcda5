package dev.holdfast.internal.relational.connection;

import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGConnection;

/**
 * Turns off named prepared statements on a connection that reaches PostgreSQL through a pooler such
 * as PgBouncer. There, the next transaction may run on a server connection where that name stands
 * for another client's statement. Thread-safe.
 *
 * <p>A pooler gives itself away by the process id that it announces, which is not the server's. The
 * driver is called by reflection, since that of an application server is not our copy of it.
 */
final class PoolerDetector {
  private static final String DRIVER_TYPE = "org.postgresql.PGConnection";

  private final Set<Object> seen =
      Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

  private final AtomicBoolean warned = new AtomicBoolean();

  /** Takes one round trip the first time that it sees a physical connection. */
  void adapt(Connection connection) throws SQLException {
    if (seen.contains(connection.unwrap(Connection.class))) {
      return;
    }
    Object physical = physical(connection);
    if (physical == null) {
      warnIfPostgres(connection);
    } else if (!seen.contains(physical)) {
      try {
        probe(connection, physical);
      } catch (ReflectiveOperationException e) {
        throw new SQLException("its driver cannot turn off named prepared statements", e);
      }
      seen.add(physical);
    }
  }

  private static void probe(Connection connection, Object physical)
      throws SQLException, ReflectiveOperationException {
    Class<?> type = physical.getClass();
    Method setThreshold = type.getMethod("setPrepareThreshold", int.class);
    Object threshold = type.getMethod("getPrepareThreshold").invoke(physical);
    Object announced = type.getMethod("getBackendPID").invoke(physical);
    // With a threshold of -1, the driver names every statement whatever the threshold is later.
    Method setForced = threshold.equals(-1) ? forceBinarySetter(type) : null;
    setThreshold.invoke(physical, 0);
    if (setForced != null) {
      setForced.invoke(physical, false);
    }
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery("select pg_backend_pid()")) {
      if (row.next() && announced.equals(row.getInt(1))) {
        setThreshold.invoke(physical, threshold);
        if (setForced != null) {
          setForced.invoke(physical, true);
        }
      } else if (threshold.equals(-1) && setForced == null) {
        setThreshold.invoke(physical, threshold);
        throw new SQLException("behind a pooler, the data source must not set prepareThreshold=-1");
      }
    }
  }

  /** Returns null for an application server's proxy, which has only the interface's methods. */
  private static @Nullable Method forceBinarySetter(Class<?> type) {
    try {
      return type.getMethod("setForceBinary", boolean.class);
    } catch (NoSuchMethodException e) {
      return null;
    }
  }

  /** Unwraps the PostgreSQL driver's own connection, or returns null for another driver. */
  private static @Nullable Object physical(Connection connection) throws SQLException {
    for (Object near : List.of(connection.unwrap(Connection.class), connection.getMetaData())) {
      try {
        Class<?> type = Class.forName(DRIVER_TYPE, false, near.getClass().getClassLoader());
        if (connection.isWrapperFor(type)) {
          return connection.unwrap(type);
        }
      } catch (ClassNotFoundException e) {
        // The other class loader may have the driver.
      }
    }
    return connection.isWrapperFor(PGConnection.class)
        ? connection.unwrap(PGConnection.class)
        : null;
  }

  private void warnIfPostgres(Connection connection) throws SQLException {
    if (connection.getMetaData().getDatabaseProductName().equals("PostgreSQL")
        && !warned.getAndSet(true)) {
      System.getLogger(PoolerDetector.class.getName())
          .log(
              System.Logger.Level.WARNING,
              "the data source hides its driver; if it goes through a pooler, set prepareThreshold=0");
    }
  }
}
