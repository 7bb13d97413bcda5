package dev.holdfast.internal.relational.connection;

import java.io.PrintWriter;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.logging.Logger;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** Adapts a {@link JdbcUrl} to the {@link DataSource} that HikariCP needs. */
record UrlDataSource(JdbcUrl url) implements DataSource {
  @Override
  public Connection getConnection() throws SQLException {
    return url.connect();
  }

  @Override
  public Connection getConnection(String user, String password) throws SQLException {
    throw new SQLFeatureNotSupportedException("the URL names the user");
  }

  @Override
  public @Nullable PrintWriter getLogWriter() {
    return null;
  }

  @Override
  public void setLogWriter(PrintWriter writer) throws SQLException {
    throw new SQLFeatureNotSupportedException();
  }

  /** A closing pool waits this many seconds for a connection that it is just opening. */
  @Override
  public int getLoginTimeout() {
    return 10;
  }

  @Override
  public void setLoginTimeout(int seconds) {
    // The timeouts of the URL apply instead.
  }

  @Override
  public Logger getParentLogger() throws SQLFeatureNotSupportedException {
    throw new SQLFeatureNotSupportedException();
  }

  @Override
  public <T> T unwrap(Class<T> type) throws SQLException {
    throw new SQLException("it wraps nothing");
  }

  @Override
  public boolean isWrapperFor(Class<?> type) {
    return false;
  }
}
