package dev.holdfast.internal.relational;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import dev.holdfast.internal.relational.connection.ConnectionPool;
import dev.holdfast.internal.relational.connection.JdbcUrl;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.testdatabase.TestPgBouncer;
import dev.holdfast.internal.testdatabase.TestPostgres;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.PGConnection;
import org.postgresql.ds.PGSimpleDataSource;

/** Three stores write side by side through two server connections. */
@Timeout(120)
class PgBouncerTest {
  private static final int WRITES = 60;

  private TestPgBouncer bouncer;

  @BeforeEach
  void start() throws IOException {
    Optional<Path> program = TestPgBouncer.program();
    if (program.isEmpty()) {
      String complaint = "THE POOLER TESTS DID NOT RUN: put pgbouncer on the PATH";
      assertThat(System.getenv("CI")).as(complaint).isNull();
      System.err.println(complaint);
      assumeTrue(false, complaint);
    }
    TestPostgres postgres = TestPostgres.shared();
    bouncer = new TestPgBouncer(program.get(), postgres, postgres.newSchema());
  }

  @AfterEach
  void stop() throws IOException {
    if (bouncer != null) {
      bouncer.close();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "&prepareThreshold=1", "&prepareThreshold=-1"})
  void eachStoreHasItsOwnWritesWhateverTheUrlSays(String setting) {
    try (RelationalDatabase database = RelationalDatabase.open(bouncer.url() + setting)) {
      writeSideBySide(database);
    }
  }

  @Test
  void eachStoreHasItsOwnWritesThroughADataSource() {
    HikariConfig config = new HikariConfig();
    config.setJdbcUrl(bouncer.url());
    try (HikariDataSource source = new HikariDataSource(config);
        RelationalDatabase database = RelationalDatabase.open(source)) {
      writeSideBySide(database);
    }
  }

  @Test
  void eachStoreHasItsOwnWritesThroughTheProxiesOfAnApplicationServer() {
    PGSimpleDataSource source =
        new PGSimpleDataSource() {
          @Override
          public Connection getConnection() throws SQLException {
            Connection physical = super.getConnection();
            return (Connection)
                Proxy.newProxyInstance(
                    getClass().getClassLoader(),
                    new Class<?>[] {Connection.class, PGConnection.class},
                    (proxy, method, arguments) -> {
                      try {
                        return method.getName().equals("unwrap")
                            ? proxy
                            : method.invoke(physical, arguments);
                      } catch (InvocationTargetException e) {
                        throw e.getCause();
                      }
                    });
          }
        };
    source.setUrl(bouncer.url());
    try (RelationalDatabase database = RelationalDatabase.open(source)) {
      writeSideBySide(database);
    }
  }

  @Test
  void aDirectConnectionKeepsItsNamedStatements() throws SQLException {
    TestPostgres postgres = TestPostgres.shared();
    try (ConnectionPool pool =
        ConnectionPool.open(JdbcUrl.parse(postgres.url(postgres.newSchema())))) {
      assertThat(pool.<Integer>use(it -> it.unwrap(PGConnection.class).getPrepareThreshold()))
          .isPositive();
    }
  }

  private static void writeSideBySide(RelationalDatabase database) {
    List<PersistenceManager> stores = Stream.of("a", "b", "c").map(database::createStore).toList();
    ExecutorService threads = Executors.newCachedThreadPool();
    try {
      IntStream.range(0, stores.size())
          .mapToObj(
              i -> CompletableFuture.runAsync(() -> write(stores.get(i), i * 1_000L), threads))
          .toList()
          .forEach(CompletableFuture::join);
    } finally {
      threads.shutdown();
    }
  }

  private static void write(PersistenceManager store, long first) {
    for (long number = first; number < first + WRITES; number++) {
      store.write(Batches.numbered(number));
      assertThat(Batches.number(store)).isEqualTo(number);
    }
    assertThat(Batches.ids(store))
        .isEqualTo(LongStream.range(first, first + WRITES).boxed().toList());
  }
}
