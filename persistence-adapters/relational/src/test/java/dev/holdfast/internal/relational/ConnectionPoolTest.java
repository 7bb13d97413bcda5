package dev.holdfast.internal.relational;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.relational.connection.ConnectionPool;
import dev.holdfast.internal.relational.connection.JdbcUrl;
import dev.holdfast.internal.testdatabase.TestPostgres;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import org.h2.jdbcx.JdbcDataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.postgresql.ds.PGSimpleDataSource;

@Timeout(60)
class ConnectionPoolTest {
  @Test
  void aLeaseWaitsThreeSecondsThoughTheUrlAllowsMore() throws SQLException {
    TestPostgres postgres = TestPostgres.shared();
    try (ConnectionPool pool =
        ConnectionPool.open(JdbcUrl.parse(postgres.url("public") + "&socketTimeout=15"))) {
      assertThat(pool.urgent().use(Connection::getNetworkTimeout)).isEqualTo(3_000);
      assertThat(pool.use(Connection::getNetworkTimeout)).isEqualTo(15_000);
    }
  }

  @Test
  void whileTheDatabaseIsAwayOnlyOneCallerWaitsForIt() throws Exception {
    JdbcDataSource real = new JdbcDataSource();
    real.setURL("jdbc:h2:mem:");
    AtomicInteger attempts = new AtomicInteger();
    CompletableFuture<Boolean> waiting = new CompletableFuture<>();
    CompletableFuture<Boolean> back = new CompletableFuture<>();
    ConnectionPool pool =
        ConnectionPool.borrowing(
            new PGSimpleDataSource() {
              @Override
              public Connection getConnection() throws SQLException {
                if (attempts.incrementAndGet() == 1) {
                  throw new SQLException("refused", "08001");
                }
                waiting.complete(true);
                back.join();
                return real.getConnection();
              }
            });
    assertThatThrownBy(() -> pool.use(connection -> true)).hasMessage("refused");
    var probe = new FutureTask<>(() -> pool.use(connection -> true));
    new Thread(probe).start();
    try {
      waiting.get();
      assertThatThrownBy(() -> pool.use(connection -> true)).hasMessageContaining("still away");
    } finally {
      back.complete(true);
    }
    assertThat(probe.get()).isTrue();
    assertThat(pool.use(Connection::getAutoCommit)).isTrue();
  }
}
