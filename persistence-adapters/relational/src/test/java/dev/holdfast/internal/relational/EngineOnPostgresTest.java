package dev.holdfast.internal.relational;

import dev.holdfast.internal.conformance.EngineDurabilityContract;
import dev.holdfast.internal.conformance.StorageOpener;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.testdatabase.TestPostgres;
import java.io.IOException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;
import org.junit.jupiter.api.AfterEach;

class EngineOnPostgresTest extends EngineDurabilityContract {
  private final TestPostgres postgres = TestPostgres.shared();

  /** Left to these settings, the server would acknowledge commits before it syncs them. */
  private final String url =
      postgres.url(postgres.newSchema()) + "&options=-c%20synchronous_commit=off";

  private final Opener opener = new Opener();

  @AfterEach
  void disconnect() {
    opener.databases.values().forEach(RelationalDatabase::close);
  }

  @Override
  protected StorageOpener opener() {
    return opener;
  }

  @Override
  protected String location() {
    return url;
  }

  /**
   * Counts one if the synced part of the log has grown past all that was logged before the step.
   */
  @Override
  protected List<Long> syncsDuring(int times, IntConsumer step) throws IOException {
    List<Long> syncs = new ArrayList<>();
    try (Connection connection = postgres.connectAsAdministrator()) {
      for (int i = 0; i < times; i++) {
        long logged = position(connection, "insert");
        step.accept(i);
        syncs.add(position(connection, "flush") > logged ? 1L : 0L);
      }
    } catch (SQLException e) {
      throw new IOException(e);
    }
    return syncs;
  }

  private static long position(Connection connection, String kind) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet row =
            statement.executeQuery("select pg_current_wal_" + kind + "_lsn() - '0/0'")) {
      row.next();
      return row.getLong(1);
    }
  }

  public static final class Opener implements StorageOpener {
    private final Map<String, RelationalDatabase> databases = new HashMap<>();

    @Override
    public PersistenceManager open(String location) {
      return databases
          .computeIfAbsent(location, RelationalDatabase::open)
          .openOrCreateStore("service");
    }
  }
}
