package dev.holdfast.internal.relational;

import static dev.holdfast.internal.relational.Batches.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.WriteBatch;
import dev.holdfast.internal.testdatabase.FaultyProxy;
import dev.holdfast.internal.testdatabase.TestPostgres;
import java.io.IOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PostgresDatabaseTest extends DatabaseContract {
  private final TestPostgres postgres = TestPostgres.shared();
  private final String schema = postgres.newSchema();

  @Override
  String url() {
    return postgres.url(schema);
  }

  @Override
  Connection connect() throws SQLException {
    return DriverManager.getConnection(url());
  }

  @ParameterizedTest
  @CsvSource({"off,on", "local,on", "remote_write,on", "remote_apply,remote_apply"})
  void everyCommitIsSynchronousAndNoStricterSettingIsWeakened(String set, String used)
      throws SQLException {
    try (RelationalDatabase database =
        RelationalDatabase.open(url() + "&options=-c%20synchronous_commit=" + set)) {
      PersistenceManager store = database.createStore("s");
      execute("create table seen (setting text)");
      atCommit(
          "insert into seen values (current_setting('synchronous_commit'))",
          "holdfast_object_1",
          "holdfast_store",
          "holdfast_catalog");
      store.write(Batches.numbered(1));
      store.recover();
      database.catalog().compareAndSet(new CatalogTable.Put("a", 0, new byte[1]));
    }
    assertThat(column("select * from seen")).containsExactly(used, used, used, used);
  }

  @Test
  void warnsOfAServerThatMayLoseCommits() throws SQLException {
    try (LogCapture log = new LogCapture()) {
      open();
      assertThat(log.text()).doesNotContain("power cut");
      postgres.administer("alter system set full_page_writes = off", "select pg_reload_conf()");
      try {
        while (!column("show full_page_writes").equals(List.of("off"))) {
          Thread.onSpinWait();
        }
        open();
      } finally {
        postgres.administer("alter system reset full_page_writes", "select pg_reload_conf()");
      }
      assertThat(log.text()).contains("full_page_writes=off, so a power cut may lose commits");
    }
  }

  @Test
  void fullDiskIsReportedAsFullAndReadsGoOn() throws SQLException {
    PersistenceManager store = open().createStore("s");
    store.write(Batches.numbered(1));
    atCommit("raise disk_full", "holdfast_object_1");
    assertFails(ErrorCode.STORAGE_FULL, () -> store.write(Batches.numbered(2)));
    store.recover();
    assertThat(Batches.number(store)).isEqualTo(1);
  }

  @Test
  void usesABorrowedPoolAndLeavesItAsItWas() throws SQLException {
    HikariConfig config = new HikariConfig();
    config.setJdbcUrl(url() + "&options=-c%20synchronous_commit=off");
    config.setMaximumPoolSize(1);
    config.setAutoCommit(false);
    config.setTransactionIsolation("TRANSACTION_SERIALIZABLE");
    try (HikariDataSource source = new HikariDataSource(config)) {
      try (RelationalDatabase database = RelationalDatabase.open(source)) {
        database.createStore("s").write(Batches.numbered(1));
        assertFails(ErrorCode.CONFLICT, () -> database.createStore("s"));
      }
      try (Connection connection = source.getConnection();
          ResultSet row = connection.createStatement().executeQuery("show synchronous_commit")) {
        row.next();
        assertThat(row.getString(1)).isEqualTo("off");
      }
    }
    assertThat(Batches.number(open().openStore("s"))).isEqualTo(1);
  }

  @Test
  void writeTakesOneRoundTripAndAReadOneForEachPage() throws IOException {
    try (FaultyProxy proxy = new FaultyProxy(postgres.port());
        HikariDataSource source = through(proxy);
        RelationalDatabase database = RelationalDatabase.open(source)) {
      PersistenceManager store = database.createStore("s");
      WriteBatch batch =
          Batches.records(0, 5_000, 90).deleteRecord(9_000).putEntry("a", new byte[1]);
      long[] scattered = LongStream.range(0, 1_000).map(i -> 3 * i).toArray();
      assertThat(trips(proxy, () -> store.write(batch.deleteEntry("b")))).isEqualTo(1);
      assertThat(trips(proxy, () -> store.readRecords(scattered, (id, r) -> true))).isEqualTo(1);
      assertThat(trips(proxy, () -> store.scanRecords(7, 1_031, (id, r) -> true))).isEqualTo(1);
      assertThat(trips(proxy, () -> Batches.ids(store))).isEqualTo(6);
      assertThat(trips(proxy, () -> store.readEntry("a"))).isEqualTo(1);
      assertThat(trips(proxy, store::sizeBytes)).isEqualTo(1);

      store.write(Batches.records(0, 200, 16_000));
      assertThat(trips(proxy, () -> store.scanRecords(0, 1_024, (id, r) -> true))).isEqualTo(2);
    }
  }

  @Test
  void scanThatStopsEarlyLeavesLargeValuesInTheDatabase() throws IOException {
    open().createStore("s").write(new WriteBatch().putRecord(0, new byte[1]));
    postgres.administer(
        "insert into %s.holdfast_object_1".formatted(schema)
            + " select id, decode(repeat('ab', 500000), 'hex') from generate_series(1, 30) id");
    try (FaultyProxy proxy = new FaultyProxy(postgres.port());
        HikariDataSource source = through(proxy);
        RelationalDatabase database = RelationalDatabase.open(source)) {
      PersistenceManager store = database.openStore("s");
      store.scanRecords(0, Long.MAX_VALUE, (id, record) -> false);
      assertThat(proxy.answerBytes()).isLessThan(20_000);
      store.scanRecords(0, Long.MAX_VALUE, (id, record) -> id < 1);
      // One page, in hexadecimal.
      assertThat(proxy.answerBytes()).isBetween(1_000_000L, 2L << 22);
    }
  }

  /** One connection, so that the opening of another is not counted. */
  private HikariDataSource through(FaultyProxy proxy) {
    HikariConfig config = new HikariConfig();
    config.setJdbcUrl(postgres.url(schema, proxy.port()) + FaultyProxy.URL_SETTINGS);
    config.setMaximumPoolSize(1);
    return new HikariDataSource(config);
  }

  private static long trips(FaultyProxy proxy, Runnable call) {
    // The driver asks once per connection what a table's columns are.
    call.run();
    long before = proxy.roundTrips();
    call.run();
    return proxy.roundTrips() - before;
  }

  private void atCommit(String action, String... tables) throws SQLException {
    execute(
        "create function act() returns trigger language plpgsql as $$ begin %s; return null; end $$"
            .formatted(action));
    for (String table : tables) {
      execute(
          "create constraint trigger act after insert or update on %s".formatted(table)
              + " initially deferred for each row execute function act()");
    }
  }
}
