package dev.holdfast.internal.relational.connection;

import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Collections;

/** Deregisters JDBC drivers, since the JDK would otherwise keep an undeployed archive in memory. */
public final class JdbcDrivers {
  private JdbcDrivers() {}

  /** Deregisters the drivers that were loaded with this class. */
  public static void deregister() {
    ClassLoader ours = JdbcDrivers.class.getClassLoader();
    // Listing loads our copy of each driver that the container has, which then registers too.
    DriverManager.getDrivers();
    for (Driver driver : Collections.list(DriverManager.getDrivers())) {
      try {
        if (ours.equals(driver.getClass().getClassLoader())) {
          DriverManager.deregisterDriver(driver);
        }
      } catch (SQLException e) {
        System.getLogger(JdbcDrivers.class.getName())
            .log(System.Logger.Level.WARNING, "cannot deregister a JDBC driver", e);
      }
    }
  }
}
