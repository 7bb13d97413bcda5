package dev.holdfast.internal.relational;

import dev.holdfast.internal.relational.sql.KeyRules;
import dev.holdfast.internal.relational.sql.Sessions;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * The leases of the servers on a database, timed by the database's clock. A lease belongs to one
 * <em>run</em> of a server and lasts until its row is removed. A run that has lost its row never
 * gets it back. Thread-safe.
 */
public final class NodeTable {
  private static final String LEASE_END =
      "current_timestamp + cast(? as integer) * interval '1' second";

  /**
   * A row as it was read.
   *
   * @param lapsed whether the lease's time is up, so that any server may remove the row
   */
  @SuppressWarnings("ArrayRecordComponent") // The caller owns the array.
  public record Row(String run, byte[] content, boolean lapsed) {}

  private final Sessions sessions;

  NodeTable(Sessions sessions) {
    this.sessions = sessions;
  }

  public void join(String run, Duration lease, byte[] content) {
    KeyRules.check(run);
    change(
        "insert into holdfast_node (run, content, expires) values (?, ?, " + LEASE_END + ")",
        run,
        content,
        lease.toSeconds());
  }

  /**
   * Renews a lease, and returns false if its row is gone. While the row exists, even lapsed, nobody
   * has taken the run's stores.
   */
  public boolean renew(String run, Duration lease) {
    return change(
        "update holdfast_node set expires = " + LEASE_END + " where run = ?",
        lease.toSeconds(),
        run);
  }

  public boolean removeIfLapsed(String run) {
    return change("delete from holdfast_node where run = ? and expires <= current_timestamp", run);
  }

  /** Removes a lease. The caller must be certain that the run serves no more requests. */
  public void remove(String run) {
    change("delete from holdfast_node where run = ?", run);
  }

  public List<Row> list() {
    return sessions.read(session -> Sessions.jdbc(session, NodeTable::readRows));
  }

  /** Locks a run's row until the transaction ends. Returns false if the row is gone. */
  static boolean lock(Connection connection, String run) throws SQLException {
    return update(connection, "update holdfast_node set expires = expires where run = ?", run);
  }

  private boolean change(String sql, Object... arguments) {
    return sessions.transact(
        session -> Sessions.jdbc(session, connection -> update(connection, sql, arguments)));
  }

  private static List<Row> readRows(Connection connection) throws SQLException {
    String sql =
        "select run, content, expires <= current_timestamp from holdfast_node order by run";
    List<Row> found = new ArrayList<>();
    try (PreparedStatement query = connection.prepareStatement(sql);
        ResultSet rows = query.executeQuery()) {
      while (rows.next()) {
        found.add(new Row(rows.getString(1), rows.getBytes(2), rows.getBoolean(3)));
      }
    }
    return found;
  }

  private static boolean update(Connection connection, String sql, Object... arguments)
      throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      for (int i = 0; i < arguments.length; i++) {
        statement.setObject(i + 1, arguments[i]);
      }
      return statement.executeUpdate() > 0;
    }
  }
}
