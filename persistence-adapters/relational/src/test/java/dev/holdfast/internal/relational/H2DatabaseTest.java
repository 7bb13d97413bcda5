package dev.holdfast.internal.relational;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.conformance.FileSyncs;
import dev.holdfast.internal.conformance.StorageModel;
import dev.holdfast.internal.relational.connection.JdbcUrl;
import dev.holdfast.internal.relational.h2.H2FileSystem;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.h2.jdbcx.JdbcDataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class H2DatabaseTest extends DatabaseContract {
  @TempDir Path directory;

  @Override
  String url() {
    return "jdbc:h2:" + file();
  }

  @Override
  Connection connect() throws SQLException {
    return JdbcUrl.EMBEDDED.inFile(H2FileSystem.name(file())).connect();
  }

  @Test
  void syncsEveryKindOfChangeWhateverTheUrlSays() throws IOException {
    try (RelationalDatabase database = RelationalDatabase.open(url() + ";WRITE_DELAY=9000")) {
      PersistenceManager store = database.createStore("s");
      assertEachIsSynced(database, store);
    }
  }

  @Test
  void refusesToStartACatalogThroughADataSourceAndCreatesNothing() throws SQLException {
    JdbcDataSource source = new JdbcDataSource();
    source.setURL(url());

    assertThat(Batches.assertFails(ErrorCode.INVALID, () -> RelationalDatabase.open(source)))
        .hasMessageContainingAll("may lose commits", "use PostgreSQL");
    try (Connection connection = source.getConnection();
        ResultSet tables = connection.getMetaData().getTables(null, "PUBLIC", "%", null)) {
      assertThat(tables.next()).isFalse();
    }
  }

  @Test
  void anExistingCatalogOpensThroughADataSourceWithAWarningAndSyncs() throws IOException {
    RelationalDatabase.open(url()).close();
    JdbcDataSource source = new JdbcDataSource();
    source.setURL(url());
    try (LogCapture log = new LogCapture();
        Connection keepsItOpen = source.getConnection();
        RelationalDatabase database = RelationalDatabase.open(source)) {
      assertThat(log.text()).contains("a crash may lose commits");
      log.close();
      assertEachIsSynced(database, database.createStore("s"));
      assertThat(keepsItOpen.isClosed()).isFalse();
    } catch (SQLException e) {
      throw new IOException(e);
    }
  }

  @Test
  void refusesADatabaseInMemoryAndWarnsOfNoFile() {
    try (LogCapture log = new LogCapture()) {
      open();
      assertThat(log.text()).doesNotContain("may lose", "is in memory");
    }
    assertThat(
            Batches.assertFails(
                ErrorCode.INVALID,
                () -> RelationalDatabase.open("jdbc:h2:mem:" + UUID.randomUUID())))
        .hasMessageContaining("is in memory");
  }

  @Test
  void keysSortByTheirBytesUnderALanguagesCollation() throws SQLException {
    execute("set collation english", "set ignorecase true");
    PersistenceManager store = open().createStore("s");
    StorageModel model = new StorageModel();
    WriteBatch batch = new WriteBatch();
    Stream.of("a", "B", "a b", "ab", "A", "_").forEach(key -> batch.putEntry(key, new byte[1]));
    store.write(model.apply(batch));
    model.check(store);
  }

  private void assertEachIsSynced(RelationalDatabase database, PersistenceManager store)
      throws IOException {
    List<Runnable> changes =
        List.of(
            () -> store.write(Batches.numbered(1)),
            store::recover,
            () -> database.catalog().compareAndSet(new CatalogTable.Put("a", 0, new byte[1])),
            () -> database.dropStore("s"));
    assertThat(FileSyncs.during(directory, changes.size(), i -> changes.get(i).run()))
        .hasSameSizeAs(changes)
        .doesNotContain(0L);
  }

  private Path file() {
    return directory.resolve("new/shared");
  }
}
