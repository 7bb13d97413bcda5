package dev.holdfast.internal.testdatabase;

import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Comparator;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A PostgreSQL server on loopback that syncs its commits and asks for passwords. Thread-safe.
 *
 * <p>Tests share one server, and each takes a {@linkplain #newSchema schema} of its own.
 */
public final class TestPostgres {
  /** The role that {@link #url} logs in as. It is no superuser. */
  public static final String USER = "holdfast_user";

  public static final String PASSWORD = "pw-Zq7-never-shown";

  private static final String DATABASE = "app";
  private static final String ACCESS =
      """
      host all postgres 127.0.0.1/32 trust
      host all all 127.0.0.1/32 md5
      """;

  private final Path directory;
  private final AtomicInteger schemas = new AtomicInteger();
  private final int port;
  private @Nullable EmbeddedPostgres server;

  private TestPostgres() {
    try {
      directory = Files.createTempDirectory("holdfast-postgres");
      Runtime.getRuntime().addShutdownHook(new Thread(this::remove));
      server = launch(0);
      port = server.getPort();
      Files.writeString(directory.resolve("pg_hba.conf"), ACCESS);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    execute(
        "postgres",
        "select pg_reload_conf()",
        // The default method is slow by design, and tests connect often.
        "set password_encryption = md5",
        "create role " + USER + " login password '" + PASSWORD + "'",
        "create database " + DATABASE);
  }

  /** This JVM's server. It starts at the first call, and is removed when the JVM exits. */
  public static TestPostgres shared() {
    return Shared.SERVER;
  }

  public int port() {
    return port;
  }

  /** Makes an empty schema in which {@link #USER} may create tables, and returns its name. */
  public String newSchema() {
    String schema = "test" + schemas.incrementAndGet();
    administer(
        "create schema %1$s; grant usage, create on schema %1$s to %2$s".formatted(schema, USER));
    return schema;
  }

  /** The JDBC URL of a schema, with user and password. More settings may follow an {@code &}. */
  public String url(String schema) {
    return url(schema, port);
  }

  /** As {@link #url(String)}, but through another loopback port, such as a proxy's. */
  public String url(String schema, int viaPort) {
    return "jdbc:postgresql://127.0.0.1:%d/%s?currentSchema=%s&user=%s&password=%s"
        .formatted(viaPort, DATABASE, schema, USER, PASSWORD);
  }

  /** A superuser's connection, which the caller closes. */
  public Connection connectAsAdministrator() throws SQLException {
    return connect(DATABASE);
  }

  /** Runs statements as a superuser. */
  public void administer(String... statements) {
    execute(DATABASE, statements);
  }

  /** Ends all connections and stops the server. The test must {@link #start} it again. */
  public synchronized void stop() {
    try {
      if (server != null) {
        server.close();
        server = null;
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Starts again with the same data and port, unless it is running. */
  public synchronized void start() {
    try {
      if (server == null) {
        server = launch(port);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private EmbeddedPostgres launch(int onPort) throws IOException {
    return EmbeddedPostgres.builder()
        .setPort(onPort)
        .setDataDirectory(directory)
        .setCleanDataDirectory(false)
        .setRegisterShutdownHook(false)
        .setPGStartupWait(Duration.ofMinutes(2))
        .setServerConfig("listen_addresses", "127.0.0.1")
        // The library turns both off.
        .setServerConfig("fsync", "on")
        .setServerConfig("synchronous_commit", "on")
        .setOutputRedirector(ProcessBuilder.Redirect.DISCARD)
        .setErrorRedirector(ProcessBuilder.Redirect.DISCARD)
        .start();
  }

  private Connection connect(String database) throws SQLException {
    return DriverManager.getConnection(
        "jdbc:postgresql://127.0.0.1:" + port + "/" + database + "?user=postgres");
  }

  private void execute(String database, String... statements) {
    try (Connection connection = connect(database);
        Statement statement = connection.createStatement()) {
      for (String sql : statements) {
        statement.execute(sql);
      }
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  private void remove() {
    stop();
    try (Stream<Path> files = Files.walk(directory)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static final class Shared {
    static final TestPostgres SERVER = new TestPostgres();
  }
}
