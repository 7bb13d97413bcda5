package dev.holdfast.internal.sample.platform;

import java.io.PrintWriter;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.logging.Logger;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** A database in memory without XA, whose next commit can be made to fail. */
public class FailingDataSource implements DataSource {
  /** Static, since the server makes the instances. */
  static final AtomicBoolean FAILS_NEXT_COMMIT = new AtomicBoolean();

  private String databaseName = "";

  public void setDatabaseName(String name) {
    databaseName = name;
  }

  @Override
  public Connection getConnection() throws SQLException {
    Connection real =
        new org.h2.Driver()
            .connect("jdbc:h2:mem:" + databaseName + ";DB_CLOSE_DELAY=-1", new Properties());
    return (Connection)
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {Connection.class},
            (proxy, method, arguments) -> {
              if (method.getName().equals("commit") && FAILS_NEXT_COMMIT.getAndSet(false)) {
                real.rollback();
                throw new SQLException("the disk is full");
              }
              try {
                return method.invoke(real, arguments);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            });
  }

  @Override
  public Connection getConnection(String user, String password) throws SQLException {
    return getConnection();
  }

  @Override
  public @Nullable PrintWriter getLogWriter() {
    return null;
  }

  @Override
  public void setLogWriter(PrintWriter out) {}

  @Override
  public void setLoginTimeout(int seconds) {}

  @Override
  public int getLoginTimeout() {
    return 0;
  }

  @Override
  public Logger getParentLogger() {
    return Logger.getGlobal();
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    return type.cast(this);
  }

  @Override
  public boolean isWrapperFor(Class<?> type) {
    return type.isInstance(this);
  }
}
