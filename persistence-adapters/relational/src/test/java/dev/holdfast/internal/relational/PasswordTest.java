package dev.holdfast.internal.relational;

import static dev.holdfast.internal.relational.Batches.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.testdatabase.TestPostgres;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Locale;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.ds.PGSimpleDataSource;

/** No password is in any message, exception chain or log, at any level. */
class PasswordTest {
  private static final String SECRET = TestPostgres.PASSWORD;

  private final TestPostgres postgres = TestPostgres.shared();
  private final LogCapture log = new LogCapture();

  @AfterEach
  void nothingLoggedHasThePassword() {
    log.close();
    assertThat(log.text().lines().filter(PasswordTest::reveals)).isEmpty();
  }

  @Test
  void databaseThatWorksIsNamedWithoutIt() {
    String url = postgres.url(postgres.newSchema()) + "&sslpassword=" + SECRET;
    try (RelationalDatabase database = RelationalDatabase.open(url)) {
      assertThat(database).hasToString("the database " + url.substring(0, url.indexOf('?')));
      assertSilent(ErrorCode.CORRUPT, () -> database.openStore("absent"));
    }
    assertThat(log.text()).contains("Connecting with URL", "maximumPoolSize");
  }

  @Test
  void wrongPasswordIsExplainedButNotShown(@TempDir Path directory) {
    assertThat(
            assertSilent(
                ErrorCode.UNAVAILABLE, () -> RelationalDatabase.open(postgres.url("s") + "x")))
        .hasMessageContaining("password authentication failed");
    String h2 = "jdbc:h2:" + directory.resolve("db") + ";USER=u;password=" + SECRET;
    RelationalDatabase.open(h2).close();
    assertThat(assertSilent(ErrorCode.UNAVAILABLE, () -> RelationalDatabase.open(h2 + "x")))
        .hasMessageContaining("Wrong user name or password");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "jdbc:postgresql://user:SECRET@HOST/app",
        "jdbc:postgresql://user:SECRET/x@HOST/app",
        "jdbc:postgresql://user:SECRET?x@HOST/app",
        "jdbc:postgresql://HOST?password=SECRET",
        "jdbc:postgresql://HOST/app;password=SECRET",
        "jdbc:postgresql://HOST/app&password=SECRET",
        "jdbc:postgresql://HOST/app?user=u;password=SECRET",
        "jdbc:postgresql://HOST/app?password=SECRET%zz",
        "jdbc:postgresql://HOST/app?targetServerType=any&password=SECRET",
        "postgres://user:SECRET@HOST/app",
        "jdbc:mysql://HOST/app?password=SECRET",
        "jdbc:h2:mem:x?password=SECRET",
        "jdbc:h2:mem:x;USER=u&PASSWORD=SECRET",
        "jdbc:h2:mem:x;PASSWORD=a;SECRET",
        "jdbc:h2:zip:x;PASSWORD=SECRET",
        "jdbc:h2:mem:x;AUTO_SERVER=TRUE;PASSWORD=SECRET"
      })
  void malformedUrlIsRefusedWithoutQuotingIt(String template) {
    String url = template.replace("SECRET", SECRET).replace("HOST", "127.0.0.1:" + postgres.port());
    assertThat(assertSilent(ErrorCode.INVALID, () -> RelationalDatabase.open(url)))
        .hasMessageContaining("use jdbc:postgresql://HOST");
  }

  @Test
  void whatADataSourceThrowsIsCleaned() {
    PGSimpleDataSource source =
        new PGSimpleDataSource() {
          @Override
          public Connection getConnection() throws SQLException {
            SQLException failure =
                new SQLException(
                    "no luck with jdbc:postgresql://db/app?password=" + SECRET,
                    new IOException("nor with postgres://user:" + SECRET + "@db/app"));
            failure.addSuppressed(new IllegalStateException(SECRET));
            throw failure;
          }
        };
    assertThat(assertSilent(ErrorCode.UNAVAILABLE, () -> RelationalDatabase.open(source)))
        .hasMessageContainingAll("no luck", "nor with");
  }

  private static StoreException assertSilent(ErrorCode code, Runnable call) {
    StoreException failure = assertFails(code, call);
    assertThat(LogCapture.trace(failure).lines().filter(PasswordTest::reveals)).isEmpty();
    return failure;
  }

  private static boolean reveals(String line) {
    return line.toLowerCase(Locale.ROOT).contains(SECRET.toLowerCase(Locale.ROOT));
  }
}
