package dev.holdfast.internal.relational.connection;

import java.sql.Connection;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** Lends the connections to one database, each in auto-commit mode. Thread-safe. */
public interface ConnectionSource extends AutoCloseable {
  /** Runs the work on a connection. A transaction that the work leaves open is rolled back. */
  <T extends @Nullable Object> T use(Work<T> work) throws SQLException;

  /** As {@link #use}, for a transaction. */
  default <T> T change(Work<T> work) throws SQLException {
    return use(work);
  }

  /** Returns a source for short statements that must not wait behind others. Do not close it. */
  default ConnectionSource urgent() {
    return this;
  }

  /** Shrinks an embedded database's file by one step. Returns whether more steps would help. */
  default boolean compact() throws SQLException {
    return false;
  }

  @Override
  void close();

  /** Something done with a connection. */
  @FunctionalInterface
  interface Work<T extends @Nullable Object> {
    T run(Connection connection) throws SQLException;
  }

  /** Connects to a database. */
  @FunctionalInterface
  interface Opener {
    ConnectionSource open() throws SQLException;
  }
}
